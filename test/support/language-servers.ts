// The language servers of TypeScript 5.9 (tsserver) and 7 (LSP), behind one face. Places are `file:line`.
import { spawn } from 'node:child_process';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NODE, root } from './harness.js';

function connect(args, cwd, write, onMessage) {
  const child = spawn(NODE, args, { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
  let buffer = Buffer.alloc(0);
  child.stdout.on('data', (data) => {
    buffer = Buffer.concat([buffer, data]);
    for (let head; (head = /Content-Length: (\d+)\r\n\r\n/.exec(buffer.toString('latin1')));) {
      const start = head.index + head[0].length;
      if (buffer.length < start + Number(head[1])) return;
      const message = JSON.parse(buffer.subarray(start, start + Number(head[1])));
      buffer = buffer.subarray(start + Number(head[1]));
      onMessage(message);
    }
  });
  return { send: (message) => child.stdin.write(write(JSON.stringify(message))), close: () => child.stdin.end() };
}

/** Where a word first is in a file. Both count from 0. */
function positionOf(app, file, word) {
  const lines = app.read(file).split(word)[0].split('\n');
  return { line: lines.length - 1, character: lines.at(-1).length };
}

const sorted = (places) => [...new Set(places)].toSorted();

async function tsserver(app) {
  const waiting = new Map();
  const args = [join(root, 'node_modules/typescript5/lib/tsserver.js'), '--disableAutomaticTypingAcquisition'];
  const { send, close } = connect(
    args,
    app.dir,
    (text) => `${text}\n`,
    (message) => waiting.get(message.request_seq)?.(message.body),
  );
  const request = (command, more) =>
    new Promise((resolve) =>
      send({ seq: waiting.set(waiting.size + 1, resolve).size, type: 'request', command, arguments: more }),
    );
  await request('configure', { preferences: { providePrefixAndSuffixTextForRename: true } });
  const ask = async (command, file, word) => {
    await request('updateOpen', { openFiles: [{ file: app.path(file) }] });
    const { line, character } = positionOf(app, file, word);
    return request(command, { file: app.path(file), line: line + 1, offset: character + 1 });
  };
  const place = (file, { start }) => `${relative(app.dir, file)}:${start.line}`;
  return {
    close,
    definition: async (...at) => sorted((await ask('definition', ...at)).map((each) => place(each.file, each))),
    hover: async (...at) => (await ask('quickinfo', ...at)).displayString,
    references: async (...at) => sorted((await ask('references', ...at)).refs.map((each) => place(each.file, each))),
    rename: async (...at) =>
      sorted((await ask('rename', ...at)).locs.flatMap(({ file, locs }) => locs.map((each) => place(file, each)))),
  };
}

async function lsp(app) {
  const waiting = new Map();
  const args = [join(root, 'node_modules/typescript/bin/tsc'), '--lsp', '--stdio'];
  const frame = (text) => `Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`;
  const { send, close } = connect(args, app.dir, frame, ({ id, method, params, result }) => {
    if (!method) waiting.get(id)?.(result);
    else if (id !== undefined) send({ jsonrpc: '2.0', id, result: params?.items?.map(() => ({})) ?? null });
  });
  const request = (method, params) =>
    new Promise((resolve) => send({ jsonrpc: '2.0', id: waiting.set(waiting.size + 1, resolve).size, method, params }));
  await request('initialize', { processId: null, rootUri: app.url(''), capabilities: {} });
  send({ jsonrpc: '2.0', method: 'initialized', params: {} });
  const opened = new Set();
  const ask = (method, file, word, more) => {
    const textDocument = { uri: app.url(file), languageId: 'typescript', version: 1, text: app.read(file) };
    if (opened.size < opened.add(file).size)
      send({ jsonrpc: '2.0', method: 'textDocument/didOpen', params: { textDocument } });
    return request(`textDocument/${method}`, {
      textDocument: { uri: textDocument.uri },
      position: positionOf(app, file, word),
      ...more,
    });
  };
  const place = ({ uri, range }) => `${relative(app.dir, fileURLToPath(uri))}:${range.start.line + 1}`;
  return {
    close,
    definition: async (...at) => sorted([await ask('definition', ...at)].flat().map(place)),
    hover: async (...at) => (await ask('hover', ...at)).contents.value,
    references: async (...at) =>
      sorted((await ask('references', ...at, { context: { includeDeclaration: true } })).map(place)),
    async rename(...at) {
      const { changes } = await ask('rename', ...at, { newName: 'renamed' });
      return sorted(Object.entries(changes).flatMap(([uri, edits]) => edits.map(({ range }) => place({ uri, range }))));
    },
  };
}

export const SERVERS = { 5: tsserver, 7: lsp };
