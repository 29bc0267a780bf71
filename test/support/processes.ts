// Starts the processes of tests, and sees to it that no test waits for one without end.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';

export function environment(extra = {}) {
  const { NODE_TEST_CONTEXT: _context, NODE_OPTIONS: _options, FORCE_COLOR: _colour, ...rest } = process.env;
  return { ...rest, ...extra };
}

/** What a command needs in order to reach a package registry. */
export const ONLINE = { NODE_EXTRA_CA_CERTS: process.env.IMPORTSPEC_TEST_CERTIFICATES };

function killGroup({ pid }) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    // ESRCH says that every process of the group has ended already.
    if (error.code !== 'ESRCH') throw error;
  }
}

/**
 * Starts a command. `result` has its output so far, and `done` gives all of it with the status, once nothing more can be
 * written. `stop` ends it by force. So does the time limit, and then the status is null.
 */
export function start(command, args, { cwd, env = {}, hasOwnGroup = false, timeout = 240_000 }) {
  const child = spawn(command, args, { cwd, detached: hasOwnGroup, env: environment(env) });
  const result = { stdout: '', stderr: '', status: undefined };
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (result.stderr += text));

  let isOverdue = false;
  const deadline = setTimeout(() => {
    isOverdue = true;
    result.stderr += `\nThe test stopped ${command} after ${timeout} ms.`;
    stop();
  }, timeout);

  // Once in thousands of runs, Node hangs as it exits after an uncaught error, waiting for its optimiser (nodejs/node#54918).
  let isStuck = false;
  const watch = setTimeout(() => {
    isStuck = /\nNode\.js v[\d.]+\n$/.test(result.stderr) && child.kill('SIGKILL');
  }, 60_000).unref();

  const done = new Promise((resolve) =>
    child.on('close', (status) => {
      clearTimeout(deadline);
      clearTimeout(watch);
      if (isOverdue) resolve({ ...result, status: null });
      else resolve({ ...result, status: isStuck ? 1 : status });
    }),
  );

  function stop() {
    if (hasOwnGroup) killGroup(child);
    else child.kill('SIGKILL');
    // A descendant that lives on would hold the pipes open, and `close` would never come.
    child.stdout.destroy();
    child.stderr.destroy();
    return done;
  }

  return { child, result, done, stop };
}

/**
 * Starts a watcher or a server, whose `stop` also ends the processes that it has started. They may not notice the death
 * of their parent: esbuild's service waits for ever if its last ping was not answered.
 */
export function startService(command, args, options) {
  const service = start(command, args, { ...options, hasOwnGroup: true });
  // Ctrl-C does not reach a group of its own, so the service would outlive the tests.
  const leave = () => service.stop().then(() => process.exit(1));
  process.once('SIGINT', leave).once('SIGTERM', leave);
  service.done.then(() => process.off('SIGINT', leave).off('SIGTERM', leave));
  return service;
}

export async function until(condition, describe) {
  const deadline = Date.now() + 120_000;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `gave up waiting: ${describe()}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
