import assert from 'node:assert/strict';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { LOG } from '../../support/fixtures.js';
import { inThread, root, slowTest, test } from '../../support/harness.js';
import { CLI, constants, project } from '../../support/project.js';
import { assertTypeErrors, EACH_COMPILER } from '../../support/tsc.js';

const FILES = {
  'src/log.js': LOG,
  'src/c.js': `${constants('red', 'blue')}export const exportMenu = { tags: { warm: ['red'] } };`,
  'src/late.js': "console.log('late'); export const f = () => 'f';",
  'src/data.txt': 'text',
  'src/deep/main.js': `import { c_red } from '../c.js?use=:warm&prefix=c_';
import { log } from '../log.js?use&with.level=debug';
import { chunk } from 'lodash?use';
import * as late from '../late.js?use&lazy';
log(c_red);
console.log(chunk([1, 2], 1).length, late.f(), Object.keys(await import('../c.js?use=blue')).join());`,
};
const PRINTS = 'main.js debug red\nlate\n2 f blue';

function contents(app, folder) {
  const names = readdirSync(app.path(folder), { recursive: true }).toSorted();
  const files = names.filter((name) => statSync(app.path(`${folder}/${name}`)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(app.path(`${folder}/${name}`), 'latin1')]));
}

async function built(app, ...args) {
  const { stdout, stderr, status } = await app.cli('build', ...args);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

test('built files run without the loader, read like plain code, and are the same anywhere', async () => {
  const [app, twin] = [project(FILES), project(FILES, { folder: 'else where/é' })];
  const before = contents(app, 'src');
  await built(app, 'src', '--out', 'dist');
  await built(twin, 'src', '--in-place');
  assert.equal(await app.output('dist/deep/main.js', []), PRINTS);
  assert.equal(await twin.output('src/deep/main.js', []), PRINTS);
  assert.deepEqual(contents(app, 'src'), before);
  const { '.importspec-build.json': _record, ...output } = contents(app, 'dist');
  assert.deepEqual(output, contents(twin, 'src'));
  assert.match(
    output[join('deep', 'main.js')],
    /^import \{ red as c_red \} from "\.\.\/c\.js";\nimport \{ log \} from "\.\/main\.log\.importspec\.js";/,
  );
  assert.doesNotMatch(Object.values(output).join(), /\/projects\/|["']importspec["'/]/);
});

test('a second build changes nothing, and one after an edit drops what is no longer needed', async () => {
  const app = project(FILES);
  for (const args of [
    ['src', '--out', 'dist'],
    ['dist', '--in-place'],
  ]) {
    await built(app, ...args);
    const first = contents(app, 'dist');
    assert.match(await built(app, ...args), /is up to date/);
    assert.deepEqual(contents(app, 'dist'), first);
  }
  await built(app, 'src', '--in-place');
  app.write({ 'src/deep/main.js': "import { red } from '../c.js?use';" });
  rmSync(app.path('src/data.txt'));
  await built(app, 'src', '--out', 'dist');
  await built(app, 'src', '--in-place');
  const names = ['c.js', join('deep', 'main.js'), 'late.js', 'log.js'];
  assert.deepEqual(Object.keys(contents(app, 'src')), names);
  assert.deepEqual(Object.keys(contents(app, 'dist')), ['.importspec-build.json', ...names]);
});

test('every fault is reported in one run, and nothing is written', async () => {
  const app = project({
    ...FILES,
    'src/a.js': "import { rde } from './c.js?use';\nimport './none.js?use';\nawait import(`./${1}.js?use=a`);",
    'src/b.cjs': "require('./' + name + '?use');",
    'src/waits.js': 'await 0; export const a = {};',
    'src/z.js': "import * as m from './waits.js?use&lazy';",
    'src/wide.js': Buffer.from("\ufeffimport './c.js?use';", 'utf16le'),
    'src/latin.js': Buffer.from("import './c.js?use'; // é", 'latin1'),
  });
  const before = contents(app, '.');
  for (const how of [['--in-place'], ['--out', 'dist']]) {
    const { stdout, status } = await app.cli('build', 'src', ...how);
    assert.equal(status, 1);
    assert.deepEqual(
      stdout.match(/^src\S+ error \w+/gm).map((line) => line.replace(/^src\/|error |ERR_(?:IMPORTSPEC_)?/g, '')),
      [
        'a.js:1:21: NOT_EXPORTED',
        'a.js:2:8: MODULE_NOT_FOUND',
        'a.js:3:14: UNSUPPORTED',
        'b.cjs:1:9: UNSUPPORTED',
        'latin.js:1:25: UNSUPPORTED',
        'wide.js:1:1: UNSUPPORTED',
        'z.js:1:20: LAZY',
      ],
    );
  }
  assert.deepEqual(contents(app, '.'), before);
});

test('it needs one of its flags, and refuses an output folder that is not its own', async () => {
  const app = project({ ...FILES, 'other/mine.txt': 'mine' });
  symlinkSync(app.path('src'), app.path('link'), 'junction');
  await built(app, 'src', '--out', 'dist');
  app.write({ 'dist/notes.txt': 'mine' });
  const before = contents(app, 'dist');
  for (const args of [
    '',
    '--in-place --out x',
    '--out src',
    '--out src/x',
    '--out link/x',
    '--out .',
    '--out other',
    '--out dist',
    '--out other/mine.txt',
  ]) {
    assert.equal((await app.cli('build', 'src', ...args.split(' ').filter(Boolean))).status, 2, args);
  }
  assert.deepEqual(
    [contents(app, 'dist'), app.read('other/mine.txt'), existsSync(app.path('src/x'))],
    [before, 'mine', false],
  );
});

slowTest('a build that is killed at any write leaves whole files, and the next completes it', async () => {
  const files = {
    ...FILES,
    'src/mapped.js': "import { red } from './c.js?use'; red;\n//# sourceMappingURL=mapped.js.map",
    'src/mapped.js.map': { version: 3, sources: ['mapped.ts'], names: [], mappings: 'AAAA,kCAAkC' },
    'kill.cjs': `const fs = require('fs'), { renameSync } = fs; let left = process.env.LEFT;
      fs.renameSync = (...args) => (left-- > 0 ? renameSync(...args) : process.kill(process.pid, 'SIGKILL'));`,
  };
  for (const [folder, how] of [
    ['src', ['--in-place']],
    ['dist', ['--out', 'dist']],
  ]) {
    const whole = project(files);
    await built(whole, 'src', ...how);
    for (const left of [0, 3, 8, 9]) {
      const app = project(files);
      assert.equal((await app.node(['-r', './kill.cjs', CLI, 'build', 'src', ...how], { LEFT: left })).status, null);
      await built(app, 'src', ...how);
      assert.deepEqual(contents(app, folder), contents(whole, folder), `after ${left}`);
    }
  }
});

test('a mode, a byte-order mark, line endings and links survive', async () => {
  const app = project({
    ...FILES,
    'src/bin.js': "#!/usr/bin/env node\r\nimport { red } from './c.js?use';\r\n",
    'src/bom.js': "\ufeffimport './c.js?use=red';",
  });
  chmodSync(app.path('src/bin.js'), 0o755);
  symlinkSync('data.txt', app.path('src/link.txt'));
  await built(app, 'src', '--out', 'dist');
  assert.equal(app.read('dist/bin.js'), '#!/usr/bin/env node\r\nimport { red } from "./c.js";\r\n');
  assert.equal(statSync(app.path('dist/bin.js')).mode & 0o777, 0o755);
  assert.deepEqual(
    [app.read('dist/bom.js'), app.read('dist/link.txt')],
    ['\ufeffimport { red } from "./c.js";', 'text'],
  );
});

test('require() of a spec is built too, with the names that it does not list, and in a cycle', async () => {
  const app = project({
    'src/menu.cjs':
      "exports.a = 1; exports.b = 2; exports.exportMenu = { defaults: ['a'], optional: ['b'], generate: { who: ({ importer }) => importer.split('/').pop() } };",
    'src/one.cjs': "const two = require('./two.cjs?use=two'); exports.one = () => two.two();",
    'src/two.cjs': "const one = require('./one.cjs?use=one'); exports.two = () => typeof one.one;",
    'src/esm.js': constants('e'),
    'src/main.cjs': `const m = require('./menu.cjs?use'), { chunk } = require('lodash?use'), { p_sep } = require('node:path?use=sep&prefix=p_');
      console.log(Object.keys(m).join(), m.b, m.who, chunk.name, p_sep, require('./one.cjs').one(), require('./esm.js?use').e);
      try { require('./esm.js?use=nope'); } catch (error) { console.log(error.code, error.importer === require('url').pathToFileURL(__filename).href); }`,
  });
  const prints = 'a 2 main.cjs chunk / function e\nERR_IMPORTSPEC_NOT_EXPORTED true';
  if (inThread) assert.equal(await app.output('src/main.cjs'), prints);
  else assert.match(await app.failure('src/main.cjs'), /ERR_IMPORTSPEC_UNSUPPORTED/);
  assert.match(await built(app, 'src', '--out', 'dist'), /main\.cjs:3:21 will throw/);
  assert.equal(await app.output('dist/main.cjs', []), prints);
});

test('it warns where sideEffects would let a bundler drop onImport', async () => {
  const files = {
    'src/m.js': 'export const a = 1, exportMenu = { onImport() {} };',
    'src/main.js': "export { a } from './m.js?use';",
  };
  const warns = async (sideEffects) =>
    /IMPORTSPEC_SIDE_EFFECTS/.test(
      await built(project({ ...files, 'package.json': { type: 'module', sideEffects } }), 'src', '--in-place'),
    );
  assert.deepEqual(
    [await warns(false), await warns(['*.css']), await warns(['*.importspec.*']), await warns(undefined)],
    [true, true, false, false],
  );
});

for (const [version, compiler, testWith] of EACH_COMPILER) {
  testWith(`source maps and declarations from TypeScript ${version} are brought into line`, async () => {
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      types: [],
      rootDir: 'src',
      outDir: 'dist',
      declaration: true,
      rewriteRelativeImportExtensions: true,
    };
    const app = project({
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, [version === '5' ? 'inlineSourceMap' : 'sourceMap']: true },
        include: ['src', '*.d.ts'],
      },
      'src/m.ts': `export class Box<T> { constructor(public value: T) {} size(): number { return 1; } } export const box = () => new Box(1);
        export interface Shape { sides: number } export const exportMenu = { generate: { made: () => (n: number) => n } };`,
      'src/index.ts': `import { box, type Shape } from './m.ts?use'; import './m.ts?use=Box(as=Crate)';
export { made } from './m.ts?use'; export * from './m.ts?use=box&prefix=m_'; export { size } from './m.ts?use&new=Box';
export const inferred = box(), crate: Crate<string> = new Crate(''), shape: Shape = { sides: 3 };
export const fail = async () => { await import('./m.ts?use=box'); throw new Error(); };`,
    });
    await app.cli('types');
    const compiled = await app.node([join(root, 'node_modules', compiler, 'bin/tsc')]);
    assert.equal(compiled.status, 0, compiled.stdout);
    await built(app, 'dist', '--in-place');
    app.write({
      'run.js':
        "await (await import('./dist/index.js')).fail().catch(({ stack }) => console.log(/index.ts[:\\d]+/.exec(stack)[0]));",
    });
    assert.equal(await app.output('run.js', ['--enable-source-maps']), 'index.ts:4:73');
    app.write({
      'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', types: [] }, files: ['user.ts'] },
      'user.ts': `import { crate, inferred, m_box, made, shape, size } from './dist/index.js';
const fine: number[] = [inferred.value, m_box().value, made(1), size(), shape.sides, crate.value.length];
const a: string = inferred.value; // wrong
const b: string = m_box().value; // wrong
made(''); // wrong
const c: string = size(); // wrong
const d: number = crate.value; // wrong
const e: string = shape.sides; // wrong
`,
    });
    await assertTypeErrors(app, compiler, ['user.ts']);
  });
}
