// `check` against Node itself: it must accuse exactly the programs that stop, and its advice must make them run.
import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cyclicProgram } from '../../support/cyclic-programs.js';
import { inThread, lacking, root, slowTest, test } from '../../support/harness.js';
import { LOADER, project } from '../../support/project.js';
import { random } from '../../support/random.js';

const COUNT = Number(process.env.IMPORTSPEC_TEST_PROGRAMS ?? 30);
const SEED = Number(process.env.IMPORTSPEC_TEST_SEED ?? 1);
const compile = (app) => app.node([join(root, 'node_modules/typescript/bin/tsc'), '--noCheck']);
const report = async (app, ...entries) => JSON.parse((await app.cli('check', '--json', ...entries)).stdout);

function applyEdits(app, edits) {
  // Insertions at one place keep their order, so the last is made first.
  for (const { file, line, column, old, new: text } of edits
    .toReversed()
    .toSorted((a, b) => b.line - a.line || b.column - a.column || b.old.length - a.old.length)) {
    const source = app.read(file);
    const at =
      source
        .split('\n')
        .slice(0, line - 1)
        .reduce((sum, each) => sum + each.length + 1, 0) +
      column -
      1;
    assert.equal(source.slice(at, at + old.length), old);
    app.write({ [file]: source.slice(0, at) + text + source.slice(at + old.length) });
  }
}

for (const flavour of ['esm', 'commonjs', 'typescript', 'compiled']) {
  slowTest(
    `in random ${flavour} programs, check accuses exactly those that stop, and its advice mends them`,
    async (t) => {
      const dice = random(SEED);
      const isTyped = flavour === 'typescript' || flavour === 'compiled';
      const compilerOptions = {
        module: 'nodenext',
        target: 'es2022',
        rootDir: '.',
        outDir: 'out',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        strictNullChecks: false,
      };
      const app = project({
        'package.json': { type: flavour === 'esm' || flavour === 'typescript' ? 'module' : 'commonjs' },
        ...(isTyped && { 'tsconfig.json': { compilerOptions } }),
      });
      const ids = Array.from({ length: COUNT }, (_, id) => id);
      for (const id of ids)
        for (const [name, text] of Object.entries(cyclicProgram(dice, flavour))) app.write({ [`${id}/${name}`]: text });
      const stopping = async (among, flags) => {
        if (isTyped) await compile(app);
        const stopped = new Map();
        for (const id of among) {
          const { status, stderr } = await app.node([...flags, `${isTyped ? 'out/' : ''}${id}/main.js`]);
          if (status !== 0) stopped.set(id, stderr.match(/^.*(?:Error|Warning).*/m)?.[0]);
        }
        return stopped;
      };
      const { findings } = await report(app, ...ids.map((id) => `${id}/main.${isTyped ? 'ts' : 'js'}`));
      const errorsIn = (id) =>
        findings.filter(({ file, severity }) => severity === 'error' && file.startsWith(`${id}/`));
      const stopped = await stopping(ids, []);
      const describe = (id, said) =>
        `${app.path(String(id))}: ${said}; check: ${errorsIn(id).map(({ message }) => message)}`;
      assert.deepEqual(
        ids.filter((id) => stopped.has(id) !== errorsIn(id).length > 0).map((id) => describe(id, stopped.get(id))),
        [],
      );
      assert.ok(stopped.size > COUNT / 6 && stopped.size < COUNT * 0.85, `${stopped.size} stop`);

      const advised = [...stopped.keys()].filter((id) => errorsIn(id).every(({ edits }) => edits));
      t.diagnostic(`${flavour}: ${stopped.size} of ${COUNT} stop, and ${advised.length} get edits`);
      // The others need each other's values while they load, and only moving code mends that.
      assert.ok(advised.length > stopped.size / 3);
      // Older releases of Node cannot run a file with specs at first use, nor require one by a spec.
      const runnable = advised.filter((id) => inThread || !JSON.stringify(errorsIn(id)).includes('?use'));
      await t.test('advice that adds a spec is followed too', { skip: lacking('in-thread hooks') }, () =>
        assert.deepEqual(runnable, advised),
      );
      applyEdits(
        app,
        runnable.flatMap(errorsIn).flatMap(({ edits }) => edits),
      );
      if (isTyped) await app.cli('types', '--fix');
      assert.deepEqual(
        [...(await stopping(runnable, LOADER))].map(([id, said]) => describe(id, said)),
        [],
      );
    },
  );
}

const CASES = JSON.parse(readFileSync(join(root, 'test/cases/check.json'), 'utf8'));
for (const [name, { entry, stops, files }] of Object.entries(CASES)) {
  test(`${name}: ${stops ? 'an error' : 'no error'}`, async () => {
    const { findings } = await report(project(files), entry);
    assert.deepEqual(
      findings.map(({ code }) => code),
      stops ? ['ERR_IMPORTSPEC_CYCLE'] : [],
    );
  });
}

test('an awaited import() of a file in the same cycle is an error just where this Node never ends it', async () => {
  const app = project({
    'main.js': "import './a.js';",
    'a.js': "import './b.js'; await import('./b.js');",
    'b.js': "import './a.js';",
  });
  const { status } = await app.node(['main.js']);
  const { findings } = await report(app, 'main.js');
  assert.deepEqual(
    findings.map(({ message }) => /never ends/.test(message)),
    status === 13 ? [true] : [],
  );
});

test('a file that takes its base class from its own barrel is told to take it from its file', async () => {
  const { stdout } = await project(CASES['check-misses-barrel'].files).cli('check', 'src/main.ts');
  assert.match(stdout, /^src\/child\.ts:2:28: .* Write "\.\/base\.js" at src\/child\.ts:1:22\.$/m);
});

test('a primitive, which can have no stand-in, is advised a lazy namespace', async () => {
  const app = project(JSON.parse(readFileSync(join(root, 'test/cases/types.json'), 'utf8'))['lazy-advice-primitive']);
  const [{ message, edits }] = (await report(app, 'a.js')).findings;
  assert.match(
    message,
    /\n {2}Replace the import at a\.js:1:1 with `import \* as b from .*\n {2}Replace `LIMIT` at a\.js:2:38 with `b\.LIMIT`$/,
  );
  applyEdits(app, edits);
  app.write({ 'main.js': "import { Base } from './a.js'; console.log(new Base().limit());" });
  assert.equal(await app.output(), '5');
});

test('an import that only gives an enum member its value is gone, as tsc leaves it', async () => {
  const app = project({
    'tsconfig.json': { compilerOptions: { module: 'nodenext', rootDir: '.', outDir: 'out' } },
    'main.ts': "import './a.js';",
    'a.ts': "import { Kind } from './b.js'; export enum Copy { A = Kind.B } export class Base {}",
    'b.ts': "import { Base } from './a.js'; export enum Kind { A, B } export class Sub extends Base {}",
  });
  await compile(app);
  assert.deepEqual([await app.output('out/main.js', []), (await report(app, 'main.ts')).findings], ['', []]);
});

test('a spec is refused a name that a require cycle has not set yet', async () => {
  const app = project({
    'package.json': { type: 'commonjs' },
    'main.js': "require('./a.js');",
    'a.js': "require('./b.js'); exports.size = 1;",
    'b.js': "const a = require('./a.js?use&lazy'); exports.copy = a.size;",
  });
  const [{ code, file }] = (await report(app, 'main.js')).findings;
  assert.deepEqual([code, file], ['ERR_IMPORTSPEC_CYCLE', 'b.js']);
  const { stderr } = await app.node([...LOADER, 'main.js']);
  assert.match(stderr, inThread ? /ERR_IMPORTSPEC_CYCLE/ : /ERR_IMPORTSPEC_UNSUPPORTED/);
});

test('a cycle that only a later import() would enter is a warning', async () => {
  const app = project({
    'main.js': "export const open = () => import('./a.js');",
    'a.js': "import './b.js'; export const a = 1;",
    'b.js': "import { a } from './a.js'; a;",
  });
  const { stdout, status } = await app.cli('check', 'main.js');
  assert.deepEqual([status, await app.output()], [0, '']);
  assert.match(stdout, /^b\.js:1:29: warning ERR_IMPORTSPEC_CYCLE: .* when main\.js loads a\.js/);
});

slowTest('the report on one cycle of 250 files is a few lines, and its advice works', async () => {
  const ids = Array.from({ length: 248 }, (_, id) => id);
  const app = project({
    'main.js': "import { C0 } from './index.js'; console.log(C0.name);",
    'index.js': `${ids.map((id) => `export * from './${id}.js';`).join('\n')}\nexport * from './base.js';`,
    'base.js': "import * as all from './index.js'; export class Base { static all = () => all; }",
    ...Object.fromEntries(
      ids.map((id) => [`${id}.js`, `import { Base } from './index.js'; export class C${id} extends Base {}`]),
    ),
  });
  const { stdout } = await app.cli('check', 'main.js');
  assert.ok(stdout.length < 600 && stdout.split('\n').length < 6, stdout);
  applyEdits(app, (await report(app, 'main.js')).findings[0].edits);
  assert.equal(await app.output('main.js', []), 'C0');
});

slowTest('a very long expression, endless code and a loop of symlinks do not crash it', async () => {
  const app = project({
    'a.js': "import './b.js'; export const a = 1; for (;;) {} ",
    'b.js': `import { a } from './a.js'; const deep = (n) => deep(n) + deep(n); try { deep(1); } catch {}
      ({})${'.x'.repeat(3000)}; export const sum = a${' + 1'.repeat(50_000)};`,
  });
  symlinkSync('loop.js', app.path('loop.js'));
  symlinkSync('.', app.path('again'));
  app.write({ 'main.js': "import './a.js'; import './loop.js';" });
  const { stdout, stderr, status } = await app.cli('check');
  assert.deepEqual([stderr, status], ['', 1]);
  assert.match(stdout, /^b\.js:2:\d+: error ERR_IMPORTSPEC_CYCLE: "a"/m);
});
