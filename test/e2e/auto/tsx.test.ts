// Beside tsx alone, auto does not confirm installed files on every start. The program still does what it does under tsx.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { autoProject, library, settle } from '../../support/auto.js';
import { lacking, NODE, root, test } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';
import { TSX } from '../../support/project.js';

const AUTO = ['--import', 'importspec/auto'];
const COMMAND = join(root, 'node_modules/tsx/dist/cli.mjs');
const WAYS = { 'before tsx': [...AUTO, ...TSX], 'after tsx': [...TSX, ...AUTO], 'in the command': [COMMAND, ...AUTO] };
const skip = lacking('in-thread hooks');

const PROGRAM = {
  ...library(),
  'package.json': { type: 'module', sideEffects: false },
  'own/index.ts': "export * from './used'; export * from './unused';",
  'own/used.ts': "import { a } from 'lib'; export enum Kind { Used } export const used: string = a;",
  'own/unused.ts': "export const unused: string = 'unused';",
  'main.ts': "import { a } from 'lib'; import { Kind, used } from './own'; console.log(a, used, Kind.Used);",
};

for (const [way, flags] of Object.entries(WAYS)) {
  test(`with auto ${way}, a warm start does not show tsx the installed files`, { skip }, async () => {
    const app = await autoProject(PROGRAM);
    assert.equal(await app.coldAndWarm('main.ts', flags), 'a ran\na a 0');
    const { stdout } = await app.node([...flags, 'main.ts'], { TSX_DEBUG: '1' });
    assert.match(stdout, /own\/unused\.ts/);
    assert.doesNotMatch(stdout, /lib\/a\.js/);
  });
}

test('a change of the paths of tsconfig.json, or of a package, is followed', async () => {
  const app = await autoProject(PROGRAM);
  const agrees = async (expected) => {
    await settle();
    assert.equal((await app.coldAndWarm('main.ts', WAYS['before tsx'])).split('\n').at(-1), expected);
    assert.equal((await app.output('main.ts', TSX)).split('\n').at(-1), expected);
  };
  await agrees('a a 0');
  // Only tsx can find an import without an ending.
  app.write({
    'node_modules/lib/a.js': "export { c as a } from './c';",
    'node_modules/lib/c.js': "export const c = 'c';",
  });
  await agrees('c c 0');
  app.write({ 'tsconfig.json': { compilerOptions: { paths: { lib: ['./fake.ts'] } } } });
  await agrees('c c 0');
  app.write({ 'fake.ts': "export const a: string = 'fake';" });
  await agrees('fake fake 0');
});

test('a loader that comes beside tsx is asked, by a flag or from code', { skip }, async () => {
  const app = await autoProject({
    ...PROGRAM,
    'hooks.js': `import { registerHooks } from 'node:module';
      registerHooks({ load: (url, context, next) => url.endsWith('lib/a.js') && process.env.PATCH
        ? { format: 'module', source: "export const a = 'patched';", shortCircuit: true } : next(url, context) });`,
    'late.js': "import './hooks.js'; await import('./main.ts');",
  });
  const flags = WAYS['before tsx'];
  await app.coldAndWarm('main.ts', flags);
  for (const args of [['--import', './hooks.js', 'main.ts'], ['late.js']]) {
    await app.coldAndWarm(args, flags);
    assert.equal(await app.output(args, flags, { PATCH: '1' }), 'patched patched 0');
  }
});

test('tsx watch restarts for a file that a stored plan leaves out', async () => {
  const app = await autoProject(PROGRAM);
  await app.coldAndWarm('main.ts', WAYS['in the command']);
  const { result, stop } = startService(NODE, [COMMAND, 'watch', ...AUTO, 'main.ts'], { cwd: app.dir });
  const describe = () => JSON.stringify(result);
  try {
    await until(() => result.stdout.includes('a a 0'), describe);
    await until(async () => {
      app.write({ 'own/unused.ts': "(globalThis as any).effect = true; console.log('now it runs'); export {};" });
      for (let step = 0; step < 30; step++) await settle();
      return result.stdout.includes('now it runs');
    }, describe);
  } finally {
    await stop();
  }
});
