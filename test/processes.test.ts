// A test that waits for a process without end would stop the whole of CI.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { NODE } from './support/harness.js';
import { start, startService } from './support/processes.js';

/** Gives a program whose child shares its output, and lives for as long as its connection to the test does. */
async function withLingeringChild(t) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const connected = once(server, 'connection').then(([socket]) => socket.resume());
  t.after(async () => {
    (await connected).destroy();
    server.close();
  });
  const child = `require('node:net').connect(${server.address().port}, '127.0.0.1').resume();`;
  const parent = `require('node:child_process').spawn(process.execPath, ['-e', ${JSON.stringify(child)}], { stdio: 'inherit' });`;
  return { args: ['-e', parent], connected };
}

test('stopping a service ends the processes that it has started', { timeout: 60_000 }, async (t) => {
  const { args, connected } = await withLingeringChild(t);
  const { stop } = startService(NODE, args, {});
  const socket = await connected;
  await Promise.all([stop(), once(socket, 'close')]);
  assert.equal(socket.destroyed, true);
});

test('stopping a command does not wait for a child that holds its output open', { timeout: 60_000 }, async (t) => {
  const { args, connected } = await withLingeringChild(t);
  const { stop } = start(NODE, args, {});
  const socket = await connected;
  assert.equal((await stop()).status, null);
  assert.equal(socket.destroyed, false);
});

test('a command that ignores SIGTERM is stopped at its time limit', { timeout: 60_000 }, async () => {
  const args = ['-e', "process.on('SIGTERM', () => {}); setTimeout(() => {}, 90_000);"];
  const { status, stderr } = await start(NODE, args, { timeout: 500 }).done;
  assert.equal(status, null);
  assert.match(stderr, /The test stopped .* after 500 ms/);
});
