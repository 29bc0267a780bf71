// A TypeScript project with specs of every kind, before and after `eject`. test/slow/tools/programs.test.ts ejects many more.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root, test } from '../../support/harness.js';
import { LOADER, project } from '../../support/project.js';
import { EACH_COMPILER } from '../../support/tsc.js';

const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'], skipLibCheck: true };

const PROJECT = {
  'tsconfig.json': { compilerOptions: { ...compilerOptions, rootDir: 'src', outDir: 'out' } },
  'src/colours.ts': `export const red = 'red', orange = 'orange', blue = 'blue';
export type Colour = string;
export const exportMenu = { tags: { warm: ['red', 'orange'] } };
`,
  'src/log.ts': `import type { ExportMenu, GeneratorContext } from 'importspec';
export const exportMenu = {
  params: { level: { choices: ['info', 'debug'], default: 'info' } },
  generate: {
    log: ({ args, importer }: GeneratorContext<{ level: string }>) => (text: string) =>
      \`\${importer.split('/').at(-1)} \${args.level} \${text}\`,
  },
} satisfies ExportMenu<{ level: string }>;
`,
  'src/env.ts': 'export const exportMenu = { fallback: ({ name }: { name: string }) => name.toLowerCase() };\n',
  'src/counter.ts': `export class Counter {
  #count: number;
  constructor({ start }: { start: number[] }) { this.#count = start.length; }
  next(): number { return ++this.#count; }
}
export const shared = new Counter({ start: [] });
`,
  'src/heavy.ts':
    "console.log('heavy ran');\nexport const twice = (n: number): number => n * 2;\nexport const limit = 9;\n",
  'src/prelude.ts': "export const exportMenu = { include: ['node:path?use=extname', './colours.js?use=blue'] };\n",
  'src/main.ts': `import { c_red, type Colour } from './colours.js?use=:warm,!orange&prefix=c_';
import { log } from './log.js?use&with.level=debug';
import { PORT } from './env.js?use';
import { next } from './counter.js?use&new=Counter&json.start=[1,2]';
import { shared_next } from './counter.js?use=next&object=shared&prefix=shared_';
import { twice } from './heavy.js?use=twice&lazy';
import * as heavy from './heavy.js?use=limit&lazy';
import { chunk } from 'lodash?use=chunk';
import './prelude.js?use=extname,blue';

const colour: Colour = c_red;
console.log(log(colour), PORT.length, next(), shared_next(), extname('a.b'), blue, chunk([1, 2], 1).length);
console.log(twice(heavy.limit).toFixed());
`,
};

const PRINTED = 'main.js debug red 4 3 1 .b blue 2\nheavy ran\n18';

for (const [release, compiler, testOf] of EACH_COMPILER) {
  testOf(`after eject, a project passes TypeScript ${release} and runs, and names importspec nowhere`, async () => {
    const app = project(PROJECT);
    const compile = () => app.output([join(root, 'node_modules', compiler, 'bin/tsc')], []);
    await app.cli('types');
    await compile();
    assert.equal(await app.output('out/main.js', [...LOADER]), PRINTED);
    const { stdout, status } = await app.cli('eject');
    assert.equal(status, 0, stdout);
    assert.match(stdout, /^deleted importspec-env\.d\.ts$/m);
    await compile();
    assert.equal(await app.output('out/main.js', []), PRINTED);
    for (const name of readdirSync(app.path('src'))) assert.doesNotMatch(app.read(`src/${name}`), /importspec|\?use/);
    assert.equal((await app.cli('eject')).stdout, '0 files changed, 0 errors, 0 warnings\n');
  });
}

test('a spec that cannot be turned is reported and left, and the others are turned', async () => {
  const computed = 'await import(`./${name}.js?use=f`);\n';
  const app = project({
    't.js': 'export const f = 1;',
    'main.js': `import { x_f } from './t.js?use=f&prefix=x_';\nconst name = 't';\n${computed}`,
  });
  const { stdout, status } = await app.cli('eject');
  assert.equal(status, 1);
  assert.match(stdout, /main\.js:3:14: error ERR_IMPORTSPEC_UNSUPPORTED: The specifier is computed/);
  assert.equal(app.read('main.js'), `import { f as x_f } from './t.js';\nconst name = 't';\n${computed}`);
});

test('a lazy function that is passed on gets a warning, since its wrapper is the importer’s own', async () => {
  const app = project({
    't.js': 'export function f() {}',
    'main.js': "import { f } from './t.js?use&lazy';\nprocess.on('exit', f);\n",
  });
  assert.match((await app.cli('eject')).stdout, /main\.js:1:19: warning IMPORTSPEC_LAZY_STAND_IN: "f" is passed on/);
});
