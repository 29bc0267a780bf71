// The second run compiles installed files again, so that the compile cache has the functions that a start runs.
import assert from 'node:assert/strict';
import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeBinary } from '../../../scripts/nodes.mjs';
import { autoProject, CACHE, settle } from '../../support/auto.js';
import { lacking, major, slowTest, test } from '../../support/harness.js';
import { start } from '../../support/processes.js';

const AUTO = ['--import', 'importspec/auto'];

/** The text is in compiled code only where the function's own code is. */
const work = (mark) => `function work() { return '${mark}'.length; }`;

function isCompiled(app, mark) {
  const entries = readdirSync(join(app.dir, CACHE), { recursive: true, withFileTypes: true });
  return entries.some((each) => each.isFile() && readFileSync(join(each.parentPath, each.name)).includes(mark));
}

const PROGRAM = {
  'node_modules/old/index.js': `${work('in-script')} exports.run = () => work();`,
  'node_modules/new/package.json': { type: 'module', main: 'index.js' },
  'node_modules/new/index.js': `import 'node:fs'; ${work('in-module')} export const run = () => work();`,
  'main.js': `import old from 'old'; import { run } from 'new'; ${work('in-project')} console.log(old.run(), run(), work());`,
};

test(
  "a package's functions that have run are kept, and the project's are not",
  { skip: lacking('compile cache') },
  async () => {
    const app = await autoProject(PROGRAM);
    assert.equal(await app.coldAndWarm('main.js', AUTO), '9 9 10');
    assert.deepEqual([isCompiled(app, 'in-script'), isCompiled(app, 'in-project')], [true, false]);
    app.write({
      'node_modules/old/index.js': "module.exports = require('./newer');",
      'node_modules/old/newer.js': `${work('in-update')} exports.run = () => work();`,
    });
    await settle();
    await app.output('main.js', AUTO);
    assert.ok(isCompiled(app, 'in-update'));
  },
);

test('so are those of an ES module', { skip: lacking('in-thread hooks') }, async () => {
  const app = await autoProject(PROGRAM);
  await app.coldAndWarm('main.js', AUTO);
  assert.ok(isCompiled(app, 'in-module'));
});

/** Each spoils the pack at a path. */
const DAMAGE = {
  'is cut short': (path) => truncateSync(path, statSync(path).size - 40),
  'has flipped bytes': (path) =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, at) => (at > 150 ? ~byte : byte)),
    ),
  'may be written by others': (path) => chmodSync(path, 0o666),
  'lies in a folder that others may write': (path) => chmodSync(join(path, '..'), 0o777),
};

for (const [damage, spoil] of Object.entries(DAMAGE)) {
  test(`a pack that ${damage} is dropped, and the program runs`, { skip: lacking('in-thread hooks') }, async () => {
    const app = await autoProject({ ...PROGRAM, 'main.cjs': "console.log(require('old').run());" });
    const run = async () => {
      const { stdout, stderr } = await app.node([...AUTO, 'main.cjs'], { NODE_DEBUG: 'importspec' });
      assert.equal(stdout, '9\n');
      return Number(/bytecode: (\d+) files from the pack/.exec(stderr)[1]);
    };
    await app.coldAndWarm('main.cjs', AUTO);
    const served = await run();
    const folder = join(app.dir, CACHE, 'bytecode');
    const pack = readdirSync(folder).find((name) => name.startsWith('pack-'));
    spoil(join(folder, pack));
    assert.ok((await run()) < served);
  });
}

slowTest('a pack of another Node is not believed, even under the name of this one', async () => {
  const app = await autoProject({ ...PROGRAM, 'main.cjs': "console.log(require('old').run());" });
  const other = nodeBinary('26');
  for (let run = 0; run < 3; run++) await start(other, [...AUTO, 'main.cjs'], { cwd: app.dir }).done;
  await app.coldAndWarm('main.cjs', AUTO);
  const folder = join(app.dir, CACHE, 'bytecode');
  const packOf = (release) =>
    join(
      folder,
      readdirSync(folder).find((name) => name.startsWith(`pack-v${release}.`)),
    );
  writeFileSync(packOf(major), readFileSync(packOf(26)));
  assert.equal(await app.coldAndWarm('main.cjs', AUTO), '9');
});

const MAP = { version: 3, sources: ['source.ts'], names: [], mappings: 'AAAA' };
const MAPPED = `\n//# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(MAP))}`;

test('a server sees nothing of it', async () => {
  const app = await autoProject({
    'node_modules/old/index.js': `console.log('old ran'); exports.trace = () => new Error().stack;
      exports.others = [require('./asm.js')(2), require('./as-script.js'), require('./text.js')]; require('./getter.js');${MAPPED}`,
    'node_modules/old/asm.js':
      "function M() { 'use asm'; function f(a) { a = a | 0; return (a + 1) | 0; } return f; } module.exports = M();",
    'node_modules/old/as-script.js': "const text = 'module'; export { text as 'module.exports' };",
    'node_modules/old/getter.js':
      "Object.defineProperty(module, 'exports', { get: () => void (globalThis.reads = (globalThis.reads ?? 0) + 1) });",
    'node_modules/old/text.js': 'module.exports = `\nimport x from "y"`.length;',
    'node_modules/new/package.json': { type: 'module', main: 'index.js' },
    'node_modules/new/index.js': `import './leaf.js'; export const trace = () => new Error().stack;
      export const later = async () => (await import('./leaf.js')).leaf;${MAPPED}`,
    'node_modules/new/leaf.js': "console.log('leaf ran'); export const leaf = {};",
    'main.js': `import old from 'old'; import { later, trace } from 'new'; import { createServer } from 'node:net';
      const first = await later();
      const server = createServer().listen(0, '127.0.0.1', async () => {
        server.close();
        await new Promise(setImmediate);
        gc();
        console.log(old.others, first === (await later()), [old.trace(), trace()].map((stack) => stack.includes('source.ts')), reads);
      });`,
  });
  for (const flags of [[], ['--enable-source-maps']]) {
    const run = async (...more) => {
      const { stdout, stderr } = await app.node(['--expose-gc', ...flags, ...more, 'main.js'], {
        IMPORTSPEC_CACHE: `cache${flags.length}`,
      });
      return stdout + stderr.replace(/node:\d+/g, 'node');
    };
    const plain = await run();
    assert.match(plain, /^old ran\nleaf ran\n\[ 3, 'module', 18 \] true/);
    for (let count = 0; count < 3; count++) assert.equal(await run(...AUTO), plain);
  }
});

test(
  "the loader's own code is kept for each entry point, and then left alone",
  { skip: lacking('compile cache') },
  async () => {
    const app = await autoProject({ ...PROGRAM, 'empty.js': '' });
    const folder = join(app.dir, CACHE, 'bytecode');
    const stats = () =>
      statSync(
        join(
          folder,
          readdirSync(folder).find((name) => name.endsWith('auto.cjs.bin')),
        ),
      );
    await app.coldAndWarm('empty.js', AUTO);
    const small = stats().size;
    await app.coldAndWarm('main.js', AUTO);
    const { size, ino } = stats();
    assert.ok(size > small);
    await app.coldAndWarm('main.js', AUTO);
    await app.output('empty.js', AUTO);
    assert.equal(stats().ino, ino);
  },
);
