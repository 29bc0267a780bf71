// Writes the programs that the benchmark runs.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { buildSync } from 'esbuild';
import { BARRELS, EIGHT, OWN, ownScripts, UNBUNDLED_SCRIPTS } from './commonjs.mjs';
import { report, times } from './compare.mjs';
import { STANDARD_TRACING, TRACING } from './deployed.mjs';
import { SERVER_FILES } from './edits.mjs';
import { SUITE_FILES } from './runners.mjs';
import { TEN, UNBUNDLED } from './ten.mjs';
import { JOB_FILES } from './tools.mjs';

const root = join(import.meta.dirname, '..');

const HOOKS = `
export const resolve = (specifier, context, next) => next(specifier, context);
export const load = (url, context, next) => next(url, context);`;

// Each is registered through the same API as importspec is on that Node. The pass-through hooks are a package, as
// importspec is, so that both pay for Node's first look at an `exports` field.
const LOADERS = {
  'node_modules/pass-through/package.json': '{ "exports": { "./register": "./register.mjs" } }',
  'node_modules/pass-through/register.mjs': `import Module from 'node:module'; ${HOOKS}
    if (Module.registerHooks) Module.registerHooks({ resolve, load });
    else Module.register('./hooks.mjs', import.meta.url);`,
  'node_modules/pass-through/hooks.mjs': HOOKS,
  'iitm.mjs': `import Module from 'node:module';
    if (Module.registerHooks) (await import('import-in-the-middle/register-hooks.mjs')).register();
    else Module.register('import-in-the-middle/hook.mjs', import.meta.url);`,
  'memory.cjs': `process.on('exit', () => { ${report()} });`,
};

/** How a file takes four things from four targets, with specs and without. */
const STYLES = {
  plain: ['{ f0 } from "@"', '{ f1 as x_f1 } from "@"', '{ f2, f3 } from "@"', '{ f4 } from "@"'],
  specs: [
    '{ f0 } from "@?use"',
    '{ x_f1 } from "@?use=f1&prefix=x_"',
    '{ f2, f3 } from "@?use=:low"',
    '{ f4 } from "@?use=/^f[4-7]/,!f5"',
  ],
  // Each of these needs a generated module, which those above do not.
  modules: [
    '{ made as f0 } from "@?use&with.n=1"',
    '{ method as x_f1 } from "@?use&object=object"',
    '* as f2 from "@?use=:low"',
    '* as f4 from "@?use=/^f[4-7]/,!f5"',
  ],
};

function application(style, size) {
  const folder = `${style}-${size}`;
  const targets = size / 10;
  const target = `${times(10, (i) => `export function f${i}(x) {\n  return x + ${i};\n}\n`).join('')}
export const object = { method() { return 1; } };
export const exportMenu = {
  tags: { low: ['f0', 'f1', 'f2', 'f3'] },${style === 'modules' ? '\n  generate: { made: ({ args }) => () => args.n },' : ''}
};\n`;
  const file = (i) =>
    `${STYLES[style].map((text, k) => `import ${text.replace('@', `../lib/t${(i + k * 7) % targets}.js`)};\n`).join('')}
export function run() {\n  return [f0, x_f1, f2, f4];\n}\n`;
  return Object.fromEntries([
    ...times(targets, (i) => [`${folder}/lib/t${i}.js`, target]),
    ...times(size, (i) => [`${folder}/src/m${i}.js`, file(i)]),
    [`${folder}/main.js`, times(size, (i) => `import './src/m${i}.js';`).join('\n') + report()],
    [`${folder}/jsconfig.json`, '{}'],
    // For a bundler, which would drop what nobody uses.
    ...(size <= 2000
      ? [[`${folder}/all.js`, times(size, (i) => `export { run as m${i} } from './src/m${i}.js';\n`).join('')]]
      : []),
  ]);
}

/** The same files, each of which also imports the first, so that `check` has to play them all through. */
function inOneCycle(files) {
  const first = (name) => (name.includes('/src/') || name.includes('/lib/') ? "import '../main.js';\n" : '');
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [name.replace('plain', 'cycle'), first(name) + text]),
  );
}

/** The same files, and some folders in which a class takes its base from its own barrel too early. */
function withFaults(files, count) {
  const faults = times(count, (i) => [
    [`f${i}/index.js`, "export * from './child.js';\nexport * from './base.js';\n"],
    [`f${i}/child.js`, "import { Base } from './index.js';\nexport class Child extends Base {}\n"],
    [`f${i}/base.js`, 'export class Base {}\n'],
  ]);
  const entries = [...Object.entries(files), ...faults.flat().map(([name, text]) => [`plain-2000/${name}`, text])];
  const imports = times(count, (i) => `import './f${i}/index.js';\n`).join('');
  return Object.fromEntries(
    entries.map(([name, text]) => [name.replace('plain', 'broken'), name.endsWith('main.js') ? imports + text : text]),
  );
}

const ROUTES = Object.fromEntries([
  ['node_modules/wide/package.json', '{ "type": "module", "main": "index.js", "sideEffects": false }'],
  ['node_modules/wide/index.js', times(1000, (i) => `export * from './m${i}.js';\n`).join('')],
  ...times(1000, (i) => [`node_modules/wide/m${i}.js`, `export const v${i} = ${i};`]),
  ...times(200, (i) => [`routes/r${i}.js`, `import { v${i} } from 'wide';\nexport default v${i};`]),
  ['routes/main.js', `for (let i = 0; i < 200; i++) await import('./r' + i + '.js');${report()}`],
]);

const TOOL_FILES = {
  'generator/log.js': 'export const exportMenu = { generate: { log: () => console.log } };',
  'generator/main.js': "import { log } from './log.js?use'; log(1);",
  'by-hand.js': 'const exportMenu = { generate: { log: () => console.log } }; exportMenu.generate.log()(1);',
  'size.js': `import { build } from 'esbuild'; import importspec from 'importspec/esbuild'; import { gzipSync } from 'node:zlib';
const options = { entryPoints: [process.argv[2]], bundle: true, minify: true, format: 'esm', write: false, plugins: [importspec()] };
const [{ contents }] = (await build(options)).outputFiles;
console.log(JSON.stringify({ memory: 0, bytes: contents.length, gzipped: gzipSync(contents).length }));`,
  'vite-build.js': `import { build } from 'vite';
const plugins = process.argv[2] ? [(await import('importspec/vite')).default()] : [];
await build({ configFile: false, logLevel: 'silent', plugins, build: { write: false, rolldownOptions: { input: 'plain-2000/main.js' } } });${report()}`,
  'lint.js': `import { ESLint } from 'eslint';
const own = process.argv[2] ? [(await import('importspec/eslint')).default.configs.recommended] : [];
const overrideConfig = [{ rules: { 'no-undef': 'error', 'no-unused-vars': 'error' } }, ...own];
await new ESLint({ overrideConfigFile: true, overrideConfig }).lintFiles('plain-2000');${report()}`,
  // Turbopack follows no link out of its root, and the packages are linked from the checkout.
  'site/next.config.js': `const config = { turbopack: { root: '/' } };
export default process.env.PLUGIN ? (await import('importspec/next')).default(config) : config;`,
  'site/app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'site/app/page.js': "import * as all from '../../plain-2000/all.js'; export default () => Object.keys(all).length;",
};

const commandLine = (imports) => `import { parseArgs } from 'node:util'; ${imports}
const { values } = parseArgs({ options: { serve: { type: 'boolean' } } });
if (values.serve) Fastify().get('/', () => Effect.runPromise(Effect.succeed('ok')));${report()}`;

const calls = (statement) => `${statement}
function spin() { let sum = 0; for (let i = 0; i < 1e8; i++) sum = add(sum, i) | 0; return sum; }
spin(); const started = performance.now(); spin();${report('inner: performance.now() - started,')}`;

const server = (specifier) => `import { createServer } from 'node:http';
const server = createServer().listen(0, '127.0.0.1');
async function after(count) {
  for (let i = 0; i < count; i++) await import('${specifier}');
  gc();
  return process.memoryUsage();
}
const [before, now] = [await after(10_000), await after(100_000)];
server.close();${report('heap: (now.heapUsed - before.heapUsed) / 2 ** 20, resident: (now.rss - before.rss) / 2 ** 20,')}`;

const THREE = { 'lodash-es': ['debounce', 'groupBy', 'chunk'], 'date-fns': ['addDays', 'format', 'parseISO'] };
const deep = (name, from) =>
  from === 'lodash-es' ? `import ${name} from '${from}/${name}.js';` : `import { ${name} } from '${from}/${name}';`;

const layers = (count, text, last) => [
  ...times(count, (i) => ['a', 'b'].map((side) => [`${side}${i}.js`, text(`./a${i + 1}.js`, `./b${i + 1}.js`)])).flat(),
  [`a${count}.js`, last],
  [`b${count}.js`, 'export {};'],
];

/** Shapes on which planning could grow faster than the files that it reads. Each has a size, and is made at ten times that. */
export const SHAPES = {
  stars: [
    20,
    (n) => [
      ...layers(n, (a, b) => `export * from '${a}?use'; export * from '${b}?use';`, 'export const x = 1;'),
      ['main.js', "import { x } from './a0.js?use';"],
    ],
  ],
  filtered: [
    9,
    (n) => [
      ...layers(n, (a, b) => `export * from '${a}?use=/x/'; export * from '${b}?use=/x/';`, 'export const x = 1;'),
      ['main.js', "import { x } from './a0.js?use';"],
    ],
  ],
  includes: [
    6,
    (n) => [
      ...layers(n, (a, b) => `export const exportMenu = { include: ['${a}?use', '${b}?use'] };`, 'export {};'),
      ['main.js', "import './a0.js?use';"],
    ],
  ],
  chain: [
    150,
    (n) => [
      ...times(n, (i) => [`m${i}.js`, `export * from './m${i + 1}.js';`]),
      [`m${n}.js`, 'export const x = 1;'],
      ['main.js', "import { x } from './m0.js?use&direct';"],
    ],
  ],
  data: [
    5000,
    (n) => [
      ['data.js', `export const data = [\n${times(n, (i) => `{ data: ${i}.5 },\n`).join('')}];`],
      ['main.js', "import { data } from './data.js?use&lazy';"],
    ],
  ],
  blank: [
    50_000,
    (n) => [
      ['package.json', '{}'],
      ['blank.js', `${'\n'.repeat(n)}exports.x = 1;`],
      ['main.js', `${'\n'.repeat(n)}import { x } from './blank.js?use';`],
    ],
  ],
};

function shapes() {
  return Object.entries(SHAPES).flatMap(([name, [size, make]]) =>
    [size, size * 10].flatMap((n) =>
      make(n).map(([file, text]) =>
        file === 'main.js' ? [`${name}-${n}/main.mjs`, text + report()] : [`${name}-${n}/${file}`, text],
      ),
    ),
  );
}

/** Folders of 20 files with a barrel each. Every file imports from the barrels of three earlier folders. */
function featureFolders(count) {
  let seed = 1;
  const pick = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const folders = count / 20;
  const files = times(folders, (d) => [
    ...times(20, (i) => {
      const from = d > 0 ? [...new Set([pick(d), pick(d), pick(d)])] : [];
      const imports = from.map((e) => `import { v${e}_${pick(20)} } from '../d${e}/index.js';\n`);
      return [`d${d}/m${i}.js`, `${imports.join('')}export const v${d}_${i} = ${i};\n`];
    }),
    [`d${d}/index.js`, times(20, (i) => `export * from './m${i}.js';\n`).join('')],
  ]);
  const top = [
    ['package.json', '{ "name": "app", "type": "module", "sideEffects": false }'],
    ['index.js', times(folders, (d) => `export * from './d${d}/index.js';\n`).join('')],
    ['main.js', `import * as all from './index.js';\nconsole.log(Object.keys(all).length);${report()}`],
    ['few.js', `import { v${folders - 1}_0 as v } from './index.js';\nconsole.log(v);${report()}`],
  ];
  return Object.fromEntries([...files.flat(), ...top].map(([name, text]) => [`folders-${count}/${name}`, text]));
}

export const KEPT = { kysely: 'Kysely, sql', 'drizzle-orm': 'eq, sql', ink: 'render, Text' };

export function writePrograms(scratch, dir) {
  const files = {
    ...LOADERS,
    ...JOB_FILES,
    ...SERVER_FILES,
    ...SUITE_FILES,
    'package.json': '{ "type": "module" }',
    'empty.js': report(),
    'whole.js': `import 'lodash-es';${report()}`,
    'cli-bare.js': commandLine(''),
    'cli-eager.js': commandLine("import Fastify from 'fastify'; import { Effect } from 'effect';"),
    'cli-lazy.js': commandLine("import Fastify from 'fastify?use&lazy'; import { Effect } from 'effect?use&lazy';"),
    'add.js': 'export const add = (a, b) => a + b; export const exportMenu = { generate: { made: () => add } };',
    'call-native.js': calls("import { add } from './add.js';"),
    'call-plain.js': calls("import { x_add as add } from './add.js?use=add&prefix=x_';"),
    'call-generated.js': calls("import { made as add } from './add.js?use';"),
    'server-plain.js': server('./add.js'),
    'server-spec.js': server('./add.js?use=add,made'),
    ...application('modules', 500),
    ...ownScripts(),
    ...featureFolders(400),
    ...featureFolders(4000),
    ...Object.fromEntries(shapes()),
  };
  for (const [from, names] of Object.entries(THREE)) {
    files[`${from}-barrel.js`] = `import { ${names} } from '${from}';${report()}`;
    files[`${from}-spec.js`] = `import { ${names} } from '${from}?use';${report()}`;
    files[`${from}-deep.js`] = names.map((name) => deep(name, from)).join('') + report();
  }
  for (const [from, names] of Object.entries(KEPT)) {
    files[`${from}-barrel.js`] = `import { ${names} } from '${from}';${report()}`;
    files[`${from}-spec.js`] = `import { ${names} } from '${from}?use';${report()}`;
  }
  for (const [name, source] of Object.entries(TEN)) files[`ten/${name}.js`] = source + report();
  const scripts = { ...EIGHT, ...BARRELS, ...OWN };
  for (const [name, source] of Object.entries(scripts))
    files[`scripts/${name}.cjs`] = `(async () => { ${source}${report()} })();`;
  Object.assign(
    files,
    { 'empty.cjs': report(), 'nothing.cjs': '', 'tracing.mjs': TRACING, 'standard-tracing.mjs': STANDARD_TRACING },
    TOOL_FILES,
    ROUTES,
    inOneCycle(application('plain', 2000)),
    withFaults(application('plain', 2000), 20),
  );
  for (const size of [500, 2000, 5000]) Object.assign(files, application('plain', size), application('specs', size));

  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  }
  symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'), 'junction');
  symlinkSync(join(root, 'bench/node_modules'), join(scratch, 'packages/node_modules'), 'junction');
  symlinkSync(root, join(dir, 'node_modules/importspec'), 'junction');
  for (const folder of ['specs-500', 'generator']) {
    execFileSync(process.execPath, [join(root, 'dist/cli.cjs'), 'build', folder, '--out', `built-${folder}`], {
      cwd: dir,
    });
  }
  buildSync({
    entryPoints: Object.keys(TEN).flatMap((name) => (UNBUNDLED.includes(name) ? [] : join(dir, `ten/${name}.js`))),
    outdir: join(dir, 'bundled'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    logLevel: 'error',
  });
  buildSync({
    entryPoints: Object.keys(scripts).flatMap((name) =>
      UNBUNDLED_SCRIPTS.includes(name) ? [] : join(dir, `scripts/${name}.cjs`),
    ),
    outdir: join(dir, 'bundled'),
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    external: ['@nestjs/microservices', '@nestjs/websockets', 'class-transformer', 'jiti'],
    logLevel: 'error',
  });
}
