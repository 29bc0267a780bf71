// tsdown and tsup make a package, with declarations, that needs nothing from importspec and whose menus still serve.
import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import { LOADER, project } from '../../support/project.js';
import { inTools, toolProject } from '../../support/tools.js';
import { assertTypeErrors, COMPILERS } from '../../support/tsc.js';

const SOURCES = {
  'tsconfig.json': {
    compilerOptions: {
      strict: true,
      module: 'esnext',
      moduleResolution: 'bundler',
      target: 'es2022',
      types: [],
      skipLibCheck: true,
    },
  },
  'src/log.ts': `import type { ExportMenu } from 'importspec';
const quiet = ['level'];
export const level = 'info';
export interface Entry { text: string }
export const exportMenu = { tags: { quiet }, params: { on: { type: 'boolean', default: true } },
  generate: { log: ({ as }) => (text: string): Entry => ({ text: as + ' ' + text }) } } satisfies ExportMenu;`,
  'src/units.ts':
    'export const metres = (value: number): number => value; export class Tally { add(value: number): number { return value + 1; } }',
  'src/index.ts': `import { log, type Entry } from './log.js?use';
export { log as note, level } from './log.js?use';
export * from './units.js?use=metres&prefix=in_&case=camel';
export { add } from './units.js?use&new=Tally';
export type { Tally } from './units.js?use';
export const greet = (): Entry => log('hello');`,
};
const entry = ['src/index.ts', 'src/log.ts'];
const TOOLS = {
  tsdown: ['tsdown/dist/run.mjs', 'rollup', 'plugins', { fixedExtension: false }],
  tsup: ['tsup/dist/cli-default.js', 'esbuild', 'esbuildPlugins', {}],
};
const USES = `import { add, greet, inMetres, level, note, type Tally } from 'made';
export const fine: [string, number, string, number, Tally?] = [note(level).text, inMetres(1), greet().text, add(1)];
note(1); // wrong
inMetres('1'); // wrong
add(1).trim(); // wrong
`;

for (const [name, [bin, plugin, key, more]] of Object.entries(TOOLS)) {
  test(`${name} makes a minified package in chunks, with true declarations`, async () => {
    const options = { entry, format: ['esm', 'cjs'], dts: true, minify: true, ...more };
    const config = `import importspec from 'importspec/${plugin}'; export default { ...${JSON.stringify(options)}, ${key}: [importspec()] };`;
    const library = toolProject({ ...SOURCES, [`${name}.config.js`]: config }, [name, 'typescript']);
    assert.equal((await library.cli('types')).status, 0);
    const { stdout, stderr, status } = await library.node([inTools(bin)]);
    assert.equal(status, 0, stdout + stderr);
    for (const file of readdirSync(library.path('dist')))
      assert.doesNotMatch(
        library.read(`dist/${file}`),
        /(?:from|import|require)\W{1,3}(?:importspec|[^"'`]*\?use)/,
        file,
      );

    const exported = (file) => ({ import: `./dist/${file}.js`, require: `./dist/${file}.cjs` });
    const app = project({
      'node_modules/made/package.json': {
        type: 'module',
        exports: { '.': exported('index'), './log': exported('log') },
      },
      'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', types: [], skipLibCheck: false } },
      'uses.ts': USES,
      'uses.cts': USES,
      'main.js':
        "import { note, add } from 'made'; import * as m from 'made/log?use=:quiet,log'; console.log(note('a').text, add(1), m.level, m.log('b').text);",
      'main.cjs': "const m = require('made/log?use=:quiet,log'); console.log(m.level, m.log('b').text);",
    });
    cpSync(library.path('dist'), app.path('node_modules/made/dist'), { recursive: true });
    assert.equal(await app.output('main.js', LOADER), 'log a 2 info log b');
    assert.equal(await app.output('main.cjs', LOADER), 'info log b');
    await assertTypeErrors(app, COMPILERS[7], ['uses.cts', 'uses.ts']);
  });
}
