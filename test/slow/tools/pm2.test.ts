// The recipe of docs/deploying.md for pm2: a server that needs a database is warmed without one, and then runs in a cluster.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { library, settle } from '../../support/auto.js';
import { NODE, root, test } from '../../support/harness.js';
import { start, until } from '../../support/processes.js';
import { CLI } from '../../support/project.js';
import { inTools, toolProject } from '../../support/tools.js';

const manual = readFileSync(join(root, 'docs/deploying.md'), 'utf8');
const [, ECOSYSTEM] = /```js\n(\/\/ ecosystem\.config\.cjs[^]*?)```/.exec(manual);

const SERVER = `import { once } from 'node:events'; import { connect } from 'node:net'; import Fastify from 'fastify';
import { a } from 'lib'; import { b } from 'other';
const server = await Fastify().get('/', () => a + b).ready();
await once(connect(Number(process.env.DATABASE_PORT ?? 1), '127.0.0.1'), 'connect');
await server.listen({ host: '127.0.0.1', port: 0 });
console.log('listening');`;

test('a server that was warmed without its database starts warm in a cluster, with its own settings', async (t) => {
  const files = {
    ...library(),
    ...library('other'),
    'package.json': { name: 'site', type: 'module', importspec: { keep: ['lib'] } },
    'server.js': SERVER,
    'ecosystem.config.cjs': ECOSYSTEM,
  };
  const app = toolProject(files, ['fastify']);
  await settle();
  const warm = (...flags) => app.node([CLI, 'warm', ...flags, '--', NODE, '--require', 'importspec/auto', 'server.js']);
  assert.equal((await warm('--frozen')).status, 1);
  assert.equal((await warm('--frozen', '--allow-failure')).status, 0);

  const database = createServer().listen(0, '127.0.0.1').unref();
  await once(database, 'listening');
  const home = app.path('../pm2');
  const env = { PM2_HOME: home, NODE_DEBUG: 'importspec', DATABASE_PORT: database.address().port };
  // The daemon is started in another folder than the app's, as it is on a server.
  const pm2 = (...args) => start(NODE, [inTools('pm2/bin/pm2'), ...args], { cwd: '/', env }).done;
  t.after(() => pm2('kill'));
  const started = await pm2('start', app.path('ecosystem.config.cjs'));
  assert.equal(started.status, 0, started.stdout + started.stderr);

  const read = (...path) => readFileSync(join(home, ...path), 'utf8');
  const outputs = () => readdirSync(join(home, 'logs')).filter((name) => name.includes('-out'));
  const output = () =>
    outputs()
      .map((name) => read('logs', name))
      .join('');
  const log = () =>
    ['pm2.log', ...readdirSync(join(home, 'logs')).map((name) => `logs/${name}`)].map((name) => read(name)).join('');
  await until(() => output().match(/listening/g)?.length === 2, log);
  assert.deepEqual(output().trim().split('\n').toSorted(), [
    'a ran',
    'a ran',
    ...Array(4).fill('b ran'),
    'listening',
    'listening',
  ]);
  assert.equal(log().match(/cache: .*app\/node_modules\/\.cache\/importspec/g).length, 2);
  assert.doesNotMatch(log(), /miss:|barrel /);
});
