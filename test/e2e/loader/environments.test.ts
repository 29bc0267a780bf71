import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { testCases } from '../../support/cases.js';
import { EVERY_KIND as FILES, EVERY_KIND_OUTPUT as EXPECTED } from '../../support/fixtures.js';
import { inThread, NODE, root, test } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';

testCases('starting');

test('a byte-order mark, CRLF or a shebang changes nothing', async () => {
  const variants = [
    (text) => `\ufeff${text}`,
    (text) => text.replaceAll('\n', '\r\n'),
    (text, name) => (name.endsWith('.json') ? text : `#!/usr/bin/env -S node --title=it's\`\n${text}`),
  ];
  for (const vary of variants) {
    const files = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, vary(text, name)]));
    assert.equal(await project({ ...files, 'package.json': '\ufeff{"type":"module"}' }).output(), EXPECTED);
  }
});

test('unusual folder names and symlinks change nothing', async () => {
  for (const folder of ['a b/é😀', `it's "q" $\{x}`, '100%25 #1', 'x?use=y&use', 'a;b,c']) {
    assert.equal(await project(FILES, { folder }).output(), EXPECTED, folder);
  }
  const app = project(FILES);
  symlinkSync(app.dir, `${app.dir}-link`, 'junction');
  assert.equal(await app.output(`${app.dir}-link/main.js`), EXPECTED);
  assert.equal(
    await app.output(`${app.dir}-link/main.js`, [
      '--preserve-symlinks',
      '--preserve-symlinks-main',
      '--import',
      join(root, 'register.mjs'),
    ]),
    EXPECTED,
  );
});

test('it works in worker threads, forked children, preloads and node -e', async () => {
  const app = project({
    ...FILES,
    'parent.js': `import { Worker } from 'node:worker_threads'; import { fork } from 'node:child_process'; import { once } from 'node:events';
      await once(new Worker(new URL('./main.js', import.meta.url)), 'exit'); fork('main.js');`,
    'setup.js': 'export const exportMenu = { onImport: ({ args }) => console.log(args.mode) };',
  });
  assert.equal(await app.output('parent.js'), `${EXPECTED}\n${EXPECTED}`);
  const inline = [
    '--import',
    './setup.js?use&with.mode=test',
    '-e',
    "import('./c.js?use=red').then((m) => console.log(Object.keys(m).join()))",
  ];
  assert.equal(await app.output(inline), 'test\nred');
});

test('registered twice, each spec is applied once', async () => {
  const app = project(FILES);
  for (const name of ['package.json', 'register.mjs', 'dist'])
    cpSync(join(root, name), app.path(`copy/${name}`), { recursive: true });
  assert.equal(await app.output('main.js', LOADER, { NODE_OPTIONS: LOADER.join(' ') }), EXPECTED);
  assert.equal(await app.output('main.js', [...LOADER, '--import', './copy/register.mjs']), EXPECTED);
  assert.equal(await app.output('main.js', LOADER, { NODE_OPTIONS: '--import ./copy/register.mjs' }), EXPECTED);
});

test('import.meta.resolve of a spec returns a URL that can be imported', async () => {
  const main = "console.log(Object.keys(await import(import.meta.resolve('./c.js?use=:warm'))).join());";
  assert.equal(await project({ ...FILES, 'main.js': main }).output(), 'orange,red,yellow');
});

test('no dependency is loaded until a spec needs it', async () => {
  const report = `import { Session } from 'node:inspector';
    // importspec keeps its own files out of require.cache, but a debugger is told of every script.
    let files = '';
    const session = new Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params: { url } }) => { if (/importspec|dist|node_modules/.test(url)) files += url; });
    session.post('Debugger.enable');
    session.disconnect();
    console.log(['compiler', 'es-module-lexer', 'cjs-module-lexer', 'meriyah', 'oxc', 'semver', 'runtime'].filter((name) => files.includes(name)).join());`;
  // A hooks thread has a cache of its own, so the report is run by a hook there.
  const spy = `export async function resolve(specifier, context, next) {
    if (specifier === 'report') await import('./report.js');
    return next(specifier === 'report' ? 'node:os' : specifier, context); }`;
  const finish = inThread
    ? "await import('./report.js');"
    : "(await import('node:module')).register('./spy.js', import.meta.url); await import('report'); await new Promise((r) => setTimeout(r, 300));";
  const app = project({
    'plain.js': constants('a'),
    'report.js': report.replace('console.log(', "(await import('node:fs')).writeSync(1, 'loaded:' + "),
    'spy.js': spy,
    'none.js': `import './plain.js'; ${finish}`,
    'one.js': `import { a } from './plain.js?use'; ${finish}`,
  });
  assert.equal(await app.output('none.js'), 'loaded:');
  assert.equal(await app.output('one.js'), 'loaded:compiler,es-module-lexer');
});

function coverageRows(report) {
  const rows = report.split('\n').map((line) => line.replace(/^\S+\s+/, '').replaceAll(' ', ''));
  return rows.filter((row) => /^(lib|uses|t\.test)\.[jt]s\|/.test(row) || row.includes('importspec:'));
}

for (const [type, flags] of [
  ['js', []],
  ['ts', TSX],
]) {
  test(`coverage of .${type} files shows each once, with the figures of a plain import`, async () => {
    const run = async (statement, loader) => {
      const app = project({
        [`lib.${type}`]: `export function used(x) {\n  return x\n    ? 1\n    : 2;\n}\nexport function unused() {\n  return 3;\n}\nexport const exportMenu = {\n  onImport: Math.max,\n};\n`,
        [`uses.${type}`]: `${statement}\nexport const run = () => used(true);\nexport function never() {\n  return 0;\n}\n`,
        [`t.test.${type}`]: `import { test } from 'node:test';\nimport { run } from './uses.${type}';\ntest('t', () => { run(); });\n`,
      });
      const { stdout, status } = await app.node([
        ...flags,
        ...loader,
        '--test',
        '--experimental-test-coverage',
        '--test-reporter=tap',
        `t.test.${type}`,
      ]);
      assert.equal(status, 0, stdout);
      return coverageRows(stdout);
    };
    const plain = await run(`import { used } from './lib.${type}';`, []);
    assert.ok(
      plain.some((row) => row.startsWith('lib.')),
      plain.join(),
    );
    assert.deepEqual(await run(`import { used } from './lib.${type}?use=:all';`, LOADER), plain);
    assert.deepEqual(await run(`import './lib.${type}?use&hook=false';`, LOADER), plain);
  });
}

test('node --watch restarts for a menu that made a spec fail, and for a skipped barrel, also in a worker', async () => {
  const menu = (tag) => `${constants('a')} export const exportMenu = { tags: { ${tag}: ['a'] } };`;
  const app = project({
    'menu/m.js': menu('old'),
    'lib/index.js': "export { one as x } from './values.js';",
    'lib/values.js': constants('one', 'two'),
    'main.js':
      "import './menu/m.js?use=:t'; import { x } from './lib/index.js?use&direct'; console.log('got', a, x); new Worker(new URL('./worker.js', import.meta.url)); import { Worker } from 'node:worker_threads';",
    'other/index.js': "export { one as y } from '../lib/values.js';",
    'worker.js': "import { y } from './other/index.js?use&direct'; console.log('worker', y);",
  });
  const { result, stop } = startService(NODE, [...LOADER, '--watch', 'main.js'], { cwd: app.dir });
  // The edit is repeated, because the watcher may not have taken up the file yet.
  const editUntil = (files, text) => {
    let tries = 0;
    return until(
      () => result.stdout.includes(text) || (tries++ % 60 === 5 && void app.write(files)),
      () => JSON.stringify(result),
    );
  };
  try {
    await until(
      () => result.stderr.includes('UNKNOWN_TAG'),
      () => JSON.stringify(result),
    );
    await editUntil({ 'menu/m.js': menu('t') }, 'got a one');
    await editUntil({ 'lib/index.js': "export { two as x } from './values.js';" }, 'got a two');
    await editUntil({ 'other/index.js': "export { two as y } from '../lib/values.js';" }, 'worker two');
    assert.match(result.stdout, /got a one[^]*got a two[^]*worker two/);
  } finally {
    await stop();
  }
});
