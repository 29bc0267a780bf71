// An editor for `importspec lsp`. A place is a file and a piece of its text, with "¦" where the cursor is.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { NODE } from './harness.js';
import { until } from './processes.js';
import { CLI, project } from './project.js';

const CAPABILITIES = { workspace: { workspaceEdit: { documentChanges: true, resourceOperations: ['create'] } } };

/** Each source gets Windows' line endings, and a character beyond the basic plane at the start of every line. */
const awkward = (text) =>
  text
    .split('\n')
    .map((line) => `/*🌍*/ ${line}`)
    .join('\r\n');

const plain = (text) => text.replaceAll('/*🌍*/ ', '').replaceAll('\r\n', '\n');

const isSource = (name) => /\.[cm]?[jt]s$/.test(name);

/** `folders` are the editor's own, below the folder of the files. */
export async function openEditor(t, files, { folders = [''], answer = null, capabilities = CAPABILITIES } = {}) {
  const saved = (given) =>
    Object.fromEntries(Object.entries(given).map(([name, text]) => [name, isSource(name) ? awkward(text) : text]));
  const app = project(saved(files), { folder: 'my work é' });
  const child = spawn(NODE, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = new Promise((resolve) => child.on('exit', resolve));
  const connection = createMessageConnection(child.stdout, child.stdin);
  const open = new Map();
  const published = new Map();
  const logged = [];
  const asked = [];
  const nameOf = (uri) => relative(app.dir, fileURLToPath(uri)).replaceAll('\\', '/');
  connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
    published.set(nameOf(uri), diagnostics);
  });
  connection.onNotification('window/logMessage', ({ message }) => logged.push(message));
  connection.onRequest('window/showMessageRequest', ({ message }) => (asked.push(message), answer));
  connection.onRequest('client/registerCapability', () => null);
  connection.listen();
  t.after(async () => {
    // The answer shows that all earlier messages have been written, and that the server has lived through them.
    if (child.exitCode === null) await connection.sendRequest('shutdown');
    child.stdin.end();
    await ended;
    connection.dispose();
    assert.deepEqual(logged, []);
  });
  const workspaceFolders = folders.map((name) => ({ name, uri: app.url(name) }));
  await connection.sendRequest('initialize', { processId: null, rootUri: null, workspaceFolders, capabilities });
  await connection.sendNotification('initialized', {});

  const documentOf = (name) =>
    open.get(name) ?? TextDocument.create(app.url(name), '', 0, existsSync(app.path(name)) ? app.read(name) : '');

  function offsetOf(name, marked) {
    const at = documentOf(name).getText().indexOf(marked.replace('¦', ''));
    assert.notEqual(at, -1, `${name} has no ${marked}`);
    return at + Math.max(0, marked.indexOf('¦'));
  }

  function change(name, edits) {
    if (!open.has(name)) editor.open(name);
    const document = open.get(name);
    const lastFirst = edits.toSorted((a, b) => document.offsetAt(b.range.start) - document.offsetAt(a.range.start));
    const contentChanges = lastFirst.map(({ range, newText }) => ({ range, text: newText }));
    TextDocument.update(document, contentChanges, document.version + 1);
    const textDocument = { uri: document.uri, version: document.version };
    connection.sendNotification('textDocument/didChange', { textDocument, contentChanges });
  }

  const editor = {
    app,
    child,
    ended,
    asked,
    connection,
    save: (given) => app.write(saved(given)),
    text: (name) => plain(documentOf(name).getText()),

    open(...names) {
      for (const name of names) {
        open.set(name, documentOf(name));
        const textDocument = {
          uri: app.url(name),
          languageId: 'typescript',
          version: 0,
          text: open.get(name).getText(),
        };
        connection.sendNotification('textDocument/didOpen', { textDocument });
      }
    },

    close(name) {
      open.delete(name);
      connection.sendNotification('textDocument/didClose', { textDocument: { uri: app.url(name) } });
    },

    /** Replaces a piece of a file, and does not save that. */
    type(name, old, newText) {
      const at = offsetOf(name, old);
      const [start, end] = [at, at + old.length].map((offset) => documentOf(name).positionAt(offset));
      change(name, [{ range: { start, end }, newText }]);
    },

    ask(method, name, marked, more) {
      const position = documentOf(name).positionAt(offsetOf(name, marked));
      const params = { textDocument: { uri: app.url(name) }, position, ...more };
      return connection.sendRequest(`textDocument/${method}`, params);
    },

    /** A location as its file, its line and the text in it. */
    show: ({ uri, range }) => `${nameOf(uri)}:${range.start.line + 1} ${documentOf(nameOf(uri)).getText(range)}`,

    apply({ changes = {}, documentChanges = [] }) {
      for (const [uri, edits] of Object.entries(changes)) change(nameOf(uri), edits);
      for (const { kind, uri, textDocument, edits } of documentChanges) {
        if (kind === 'create') app.write({ [nameOf(uri)]: '' });
        else change(nameOf(textDocument.uri), edits);
      }
    },

    saveAll: () => app.write(Object.fromEntries([...open].map(([name, document]) => [name, document.getText()]))),

    /** Waits until the diagnostics of a file are these, each as its code and the text under it. */
    async expect(name, expected) {
      const seen = () =>
        published
          .get(name)
          ?.map(({ code, range }) => `${code.replace(/^(?:ERR_)?IMPORTSPEC_/, '')} ${documentOf(name).getText(range)}`);
      await until(
        () => JSON.stringify(seen()) === JSON.stringify(expected),
        () => `${name} has ${JSON.stringify(seen())}, and not ${JSON.stringify(expected)}. ${logged}`,
      );
      return published.get(name);
    },

    actions(name, marked) {
      const position = documentOf(name).positionAt(offsetOf(name, marked));
      return editor.ask('codeAction', name, marked, {
        range: { start: position, end: position },
        context: { diagnostics: [] },
      });
    },

    /** Carries out the code action with a title. */
    async act(name, marked, title) {
      const actions = await editor.actions(name, marked);
      const action = actions.find((each) => each.title.includes(title));
      assert.ok(action, `${title} is not among ${actions.map((each) => each.title)}`);
      if (action.edit) editor.apply(action.edit);
      else await connection.sendRequest('workspace/executeCommand', action.command);
    },
  };
  return editor;
}

const compilerOptions = { strict: true, module: 'nodenext', types: [], skipLibCheck: true, noEmit: true };

/** Two projects, of which the second uses the first. */
export const WORKSPACE = {
  'lib/tsconfig.json': { compilerOptions },
  'lib/colours.ts': `export const red = 1, orange = 2, blue = 3;
export const exportMenu = {
  tags: { warm: ['red', 'orange'], loud: [':warm(prefix=loud_)'] },
};`,
  'lib/log.ts': `export const exportMenu = {
  params: { level: { choices: ['info', 'debug'], default: 'info' } },
  tags: { noisy: ['log(level=debug)'] },
  generate: { log: ({ args }: { args: { level: string } }) => () => args.level },
};`,
  'lib/store.ts': `class Base {
  clear(): void {}
}
export class Store extends Base {
  put(): void {}
}`,
  'lib/index.ts': "export * from './colours.js';\nexport * from './store.js';",
  'lib/prelude.ts':
    "export const exportMenu = { include: ['./colours.js?use=:warm', './log.js?use=log&with.level=info', './store.js'] };",
  'app/tsconfig.json': { compilerOptions },
  'app/main.ts': `import { red } from '../lib/colours.js?use=:warm,!orange';
import { log } from '../lib/log.js?use&with.level=debug';
import { put } from '../lib/store.js?use=put,clear&new=Store';
console.log(red, log(), put());`,
};

export const openWorkspace = (t, more = {}, options = {}) =>
  openEditor(t, { ...WORKSPACE, ...more }, { folders: ['lib', 'app'], ...options });
