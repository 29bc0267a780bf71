// Plays an editor on the project in a folder, and prints the language server's times, or with `heap` the growth of that.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';

const folder = resolve(process.argv[2]);
const uriOf = (name) => pathToFileURL(join(folder, name)).href;

/** The server tells the size of its heap whenever it gets a message outside the protocol. */
const REPORTER =
  "process.on('message', () => { gc(); gc(); process.send(process.memoryUsage().heapUsed / 2 ** 20); });";

const started = performance.now();
const cli = join(import.meta.dirname, '../dist/cli.cjs');
const flags = ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(REPORTER)}`];
const server = spawn(process.execPath, [...flags, cli, 'lsp', '--stdio'], {
  stdio: ['pipe', 'pipe', 'inherit', 'ipc'],
});
const connection = createMessageConnection(server.stdout, server.stdin);
let onDiagnostics = () => {};
connection.onNotification('textDocument/publishDiagnostics', (published) => onDiagnostics(published));
connection.onRequest(() => null);
connection.listen();

/** Sends a notification about a file, and waits for the diagnostics of that version. */
function notify(method, textDocument, more) {
  return new Promise((done) => {
    onDiagnostics = ({ uri, version }) => uri === textDocument.uri && version === textDocument.version && done();
    connection.sendNotification(`textDocument/${method}`, { textDocument, ...more });
  });
}

let version = 0;
const textOf = (name) => readFileSync(join(folder, name), 'utf8');
const open = (name) => notify('didOpen', { uri: uriOf(name), languageId: 'javascript', version, text: textOf(name) });

/** An edit adds a comment, or an import with a fault that is unlike any before. */
async function edit(name, isFaulty) {
  version++;
  const text = `${textOf(name)}\n${isFaulty ? `import '../lib/t1.js?use=f${version}x';` : `// ${version}`}`;
  const before = performance.now();
  await notify('didChange', { uri: uriOf(name), version }, { contentChanges: [{ text }] });
  return performance.now() - before;
}

async function heap() {
  // The server has to have finished the declarations, whose working data would hide a growth.
  await setTimeout(3000);
  server.send('heap');
  return (await once(server, 'message'))[0];
}

/** The median of some edits, each after a pause in which the server checks the rest. */
async function keystroke(name) {
  const times = [];
  for (let count = 0; count < 9; count++) {
    await setTimeout(300);
    times.push(await edit(name, count % 2 === 0));
  }
  return times.toSorted((a, b) => a - b)[4];
}

const [IMPORTER, TARGET] = ['src/m7.js', 'lib/t7.js'];
await connection.sendRequest('initialize', { processId: null, rootUri: uriOf(''), capabilities: {} });
await connection.sendNotification('initialized', {});
await open(IMPORTER);
const first = performance.now() - started;
await open(TARGET);

async function editOften(count) {
  for (let at = 0; at < count; at++) await edit(at % 10 === 0 ? TARGET : IMPORTER, at % 100 !== 1);
  return heap();
}

async function measureHeap() {
  // The first edits make V8 compile the code that serves them.
  const memory = await editOften(1000);
  return { growth: (await editOften(10_000)) - memory, memory };
}

async function measureTimes() {
  return { first, importer: await keystroke(IMPORTER), target: await keystroke(TARGET), memory: await heap() };
}

const figures = await (process.argv[3] === 'heap' ? measureHeap() : measureTimes());
server.kill();
console.log(JSON.stringify(figures));
