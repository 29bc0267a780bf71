// CommonJS programs that know nothing of importspec. Each does a little real work, and prints the result.

export const EIGHT = {
  express: `const app = require('express')().get('/', (request, response) => response.json({ ok: true }));
    console.log(app.router.stack.length);`,
  fastify: `const app = require('fastify')().get('/', async () => ({ ok: true }));
    console.log((await app.inject('/')).body);`,
  nestjs: `require('reflect-metadata');
    const { Module } = require('@nestjs/common'), { NestFactory } = require('@nestjs/core');
    class App {} Module({})(App);
    const app = await NestFactory.create(App, { logger: false });
    await app.init(); console.log(app.getHttpAdapter().getType());`,
  eslint: `const { Linter } = require('eslint');
    console.log(new Linter().verify('var a = 1', { rules: { semi: 2 } })[0].message);`,
  koa: `const app = new (require('koa'))().use((context) => { context.body = 'ok'; });
    console.log(typeof app.callback());`,
  mongoose: `const { model, Schema } = require('mongoose');
    console.log(new (model('User', new Schema({ name: String })))({ name: 1 }).name);`,
  webpack: `console.log(require('webpack')({ mode: 'none' }).options.output.filename);`,
  winston: `const { createLogger, transports } = require('winston');
    console.log(createLogger({ transports: [new transports.Console()] }).level);`,
};

export const BARRELS = {
  'date-fns': `const { addDays, format } = require('date-fns');
    console.log(format(addDays(new Date(2030, 0, 30), 3), 'PP'));`,
  rxjs: `const { map, of } = require('rxjs');
    of(1).pipe(map((n) => n + 1)).subscribe(console.log);`,
  'class-validator': `const { IsEmail, validateSync } = require('class-validator');
    class User { mail = 'none'; } IsEmail()(User.prototype, 'mail');
    console.log(validateSync(new User())[0].constraints);`,
  graphql: `const { parse, print } = require('graphql');
    console.log(print(parse('{ a { b } }')));`,
  kysely: `console.log(require('kysely').sql.ref('a').toOperationNode().kind);`,
};

/** A server's own code as tsc compiles it: 40 folders of 15 services, each folder with an index. */
export function ownScripts() {
  const files = { 'own/package.json': '{ "name": "own" }' };
  const methods = Array.from({ length: 12 }, (_, at) => `m${at}(list) { return list.map((n) => n + ${at}).join(); }`);
  for (let folder = 0; folder < 40; folder++) {
    const names = Array.from({ length: 15 }, (_, at) => `s${at}.service`);
    files[`own/d${folder}/index.js`] = names.map((name, at) => `exports.s${at} = require('./${name}');`).join('\n');
    for (const [at, name] of names.entries()) {
      const near = at > 0 ? [`./${names[at - 1]}`] : [];
      const far = folder > 0 ? [`../d${(folder * 7 + at) % folder}/${name}`, `../d${folder - 1}`] : [];
      const requires = ['path', 'ms', ...near, ...far].map((request) => `require('${request}');`).join(' ');
      files[`own/d${folder}/${name}.js`] = `${requires}\nexports.Service = class { ${methods.join('\n')} };`;
    }
  }
  return files;
}

export const OWN = { own: "console.log(Object.keys(require('../own/d39')).length);" };

/** These require optional packages or their own files by name, and esbuild cannot bundle them. */
export const UNBUNDLED_SCRIPTS = ['webpack'];
