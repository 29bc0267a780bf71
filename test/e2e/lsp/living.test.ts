// The declarations that the server keeps, and how it lives through all that happens to a project.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { openEditor, openWorkspace } from '../../support/editor.js';
import { NODE, test } from '../../support/harness.js';
import { start, until } from '../../support/processes.js';
import { project } from '../../support/project.js';

const TYPES = 'app/importspec-env.d.ts';

const declares = ({ app }, text) =>
  until(
    () => existsSync(app.path(TYPES)) && app.read(TYPES).includes(text),
    () => `${TYPES} has no ${text}`,
  );

/** Long enough for the server to have checked everything after a change. */
const pause = () => setTimeout(700);

test('the server offers to make the declarations, and then keeps them as the command would write them', async (t) => {
  const editor = await openWorkspace(t, {}, { answer: { title: 'Create it' } });
  editor.open('app/main.ts');
  await declares(editor, '?use=:warm,!orange');
  assert.match(editor.asked.join(), /^TypeScript needs importspec-env\.d\.ts[^,]*,[^,]*$/);
  editor.type('app/main.ts', 'console', "import { blue } from '../lib/colours.js?use=blue'; console");
  await declares(editor, '?use=blue');
  editor.saveAll();
  await pause();
  const written = [editor.app.read(TYPES), editor.app.read(`${TYPES}.map`)];
  rmSync(editor.app.path(TYPES));
  await editor.app.cli('types', '--project', 'app');
  assert.deepEqual([editor.app.read(TYPES), editor.app.read(`${TYPES}.map`)], written);
});

test('unasked, it writes nothing; a code action makes the file, and it writes only that and its map, only on a change', async (t) => {
  const editor = await openWorkspace(t);
  const listing = () => readdirSync(editor.app.dir, { recursive: true }).map((name) => name.replaceAll('\\', '/'));
  const before = listing();
  editor.open('app/main.ts');
  await until(
    () => editor.asked.length > 0,
    () => 'the offer',
  );
  await pause();
  assert.deepEqual(listing(), before);
  await editor.act('app/main.ts', ':w¦arm', 'Create importspec-env.d.ts');
  assert.deepEqual(
    listing().filter((name) => !before.includes(name)),
    [TYPES, `${TYPES}.map`],
  );

  const stamps = () => [TYPES, `${TYPES}.map`].map((name) => statSync(editor.app.path(name)).mtimeMs);
  const first = stamps();
  editor.type('lib/colours.ts', 'blue = 3', 'blue = 4');
  await pause();
  editor.type('app/main.ts', 'console', "import '../lib/colours.js?use=blue'; const = console");
  await pause();
  assert.deepEqual(stamps(), first);
  editor.type('app/main.ts', 'const = ', '');
  await declares(editor, '?use=blue');
});

test('no code of the project runs for probe, and such a spec keeps the declaration that the command gave it', async (t) => {
  const editor = await openWorkspace(t, {
    'app/old.cjs': "require('fs').writeFileSync(__dirname + '/ran', ''); exports['a' + 'b'] = 1;",
    'app/new.ts': "import * as old from './old.cjs?use=:all&probe'; old;",
    'app/old.d.cts': 'export const ab: number;',
  });
  await editor.app.cli('types', '--project', 'app');
  rmSync(editor.app.path('app/ran'));
  editor.type('app/new.ts', 'old;', "old; import '../lib/colours.js?use=blue';");
  await declares(editor, '?use=blue');
  await editor.expect('app/new.ts', []);
  assert.match((await editor.ask('hover', 'app/new.ts', ':a¦ll')).contents.value, /needs `probe`/);
  await editor.ask('completion', 'app/new.ts', '=¦:all');
  await editor.actions('app/new.ts', ':a¦ll');
  assert.match(editor.app.read(TYPES), /probe" \{[^]*\bab\b/);
  assert.ok(!existsSync(editor.app.path('app/ran')));
});

test('every beginning of a spec gets answers or nothing, and the server goes on', async (t) => {
  const line = `import { log } from '../lib/prelude.js?use=:warm(prefix="a"),!/[/]/,log(level=[1])&with.level=%zz&rename=/(/x/';`;
  const editor = await openWorkspace(t, { 'app/new.ts': 'END' });
  for (const [at, letter] of [...line].entries()) {
    editor.type('app/new.ts', 'END', `${letter}END`);
    for (const method of ['completion', 'hover', 'definition', 'prepareRename'])
      await editor.ask(method, 'app/new.ts', '¦END');
    if (at % 10 === 0) await editor.actions('app/new.ts', '¦END');
  }
  editor.type('app/new.ts', `${line}END`, "import '../lib/colours.js?use=nope';");
  await editor.expect('app/new.ts', ['NOT_EXPORTED nope']);
});

test('a broken menu, a broken tsconfig, a deleted file and a change of branch are followed', async (t) => {
  const editor = await openWorkspace(t);
  const { app } = editor;
  editor.open('app/main.ts', 'lib/log.ts');
  await editor.expect('app/main.ts', []);
  editor.type('lib/log.ts', 'tags:', 'tgas:');
  await editor.expect('lib/log.ts', ["MENU /*🌍*/   tgas: { noisy: ['log(level=debug)'] },"]);
  await editor.expect('app/main.ts', ['MENU ../lib/log.js?use&with.level=debug']);
  editor.close('lib/log.ts');
  await editor.expect('app/main.ts', []);

  await pause();
  const config = app.read('app/tsconfig.json');
  app.write({ 'app/tsconfig.json': '{ "extends": "./nowhere", ' });
  rmSync(app.path('lib/store.ts'));
  await editor.expect('app/main.ts', ['ERR_MODULE_NOT_FOUND ../lib/store.js']);
  app.write({ 'app/tsconfig.json': config });
  await pause();
  editor.save({ 'lib/store.ts': 'export class Store {}' });
  await editor.expect('app/main.ts', []);

  await pause();
  editor.save({
    'lib/colours.ts': 'export const red = 1;',
    'app/deep/er/new.ts': "import '../../../lib/log.js?use=nope';",
  });
  await editor.expect('app/main.ts', ['UNKNOWN_TAG :warm', 'NOT_EXPORTED orange']);
  await editor.expect('app/deep/er/new.ts', ['NOT_EXPORTED nope']);
  await pause();
  renameSync(app.path('app/deep'), app.path('gone'));
  await editor.expect('app/deep/er/new.ts', []);
});

test('an editor that watches the disk itself is believed, and gets its own paths back through a link', async (t) => {
  const capabilities = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
  const files = {
    'real/t.js': 'export const a = 1;',
    'real/main.js': "import './t.js?use=a';",
    'real/other.js': "import './t.js?use=a';",
    'real/jsconfig.json': {},
  };
  const editor = await openEditor(t, files, { capabilities, folders: ['link'] });
  symlinkSync('real', editor.app.path('link'), 'junction');
  editor.open('link/main.js');
  await editor.expect('link/main.js', []);
  editor.save({ 'real/t.js': 'export const b = 1;' });
  editor.connection.sendNotification('workspace/didChangeWatchedFiles', {
    changes: [{ uri: editor.app.url('link/t.js'), type: 2 }],
  });
  await editor.expect('link/other.js', ['NOT_EXPORTED a']);
});

test('the server ends when it is told to, and when its editor has died', async (t) => {
  const told = await openWorkspace(t);
  told.open('app/main.ts');
  await told.expect('app/main.ts', []);
  await told.connection.sendRequest('shutdown');
  await told.connection.sendNotification('exit');
  assert.equal(await told.ended, 0);

  const orphan = await openWorkspace(t);
  const dying = start(NODE, ['-e', 'setTimeout(() => {}, 500)'], {});
  await orphan.connection.sendRequest('initialize', { processId: dying.child.pid, rootUri: null, capabilities: {} });
  assert.equal(await orphan.ended, 1);
});

test('only the command lsp loads the server, and it needs --stdio', async () => {
  const app = project({
    'main.js': '',
    'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join()));",
  });
  const { stdout } = await app.node([
    '--require',
    './spy.cjs',
    app.path('../../node_modules/importspec/dist/cli.cjs'),
    'check',
  ]);
  assert.match(stdout, /cli\.cjs/);
  assert.doesNotMatch(stdout, /lsp\.cjs|vscode/);
  assert.equal((await app.cli('lsp')).status, 2);
});
