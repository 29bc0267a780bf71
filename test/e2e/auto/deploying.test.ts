// The recipes of docs/deploying.md, as far as they can be followed without a container.
import assert from 'node:assert/strict';
import { chmodSync, cpSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { library, settle } from '../../support/auto.js';
import { major, NODE, root, slowTest } from '../../support/harness.js';
import { start } from '../../support/processes.js';
import { project } from '../../support/project.js';

const manual = readFileSync(join(root, 'docs/deploying.md'), 'utf8');
const recipe = (heading) => /```\w+\n([^]*?)```/.exec(manual.slice(manual.indexOf(`## ${heading}`)))[1];

const SERVER = `import { a } from 'lib'; import old from 'old'; import { createServer } from 'node:http';
const server = createServer().listen(0, '127.0.0.1', () => process.env.ONCE && server.close(() => console.log(a, old)));`;
const START = 'ONCE=1 NODE_DEBUG=importspec NODE_DEBUG_NATIVE=COMPILE_CACHE node --require importspec/auto server.js';

/** A project with importspec installed in it, in a folder that any user can reach. */
async function installed(t) {
  const top = realpathSync(mkdtempSync(join(tmpdir(), 'deployed-')));
  t.after(() => start('bash', ['-c', `chmod -R u+w "${top}"; rm -rf "${top}"`], {}).done);
  chmodSync(top, 0o755);
  const app = project({
    ...library(),
    'node_modules/old/index.js': "module.exports = require('./inner');",
    'node_modules/old/inner.js': "module.exports = 'old';",
    'server.js': SERVER,
  });
  cpSync(app.dir, join(top, 'app'), { recursive: true });
  const copy = (from, to) => cpSync(join(root, from), join(top, 'app/node_modules', to), { recursive: true });
  for (const name of ['package.json', 'auto.mjs', 'dist']) copy(name, `importspec/${name}`);
  for (const name of ['es-module-lexer', 'cjs-module-lexer', 'meriyah']) copy(`node_modules/${name}`, name);
  await settle();
  const shell = async (script, user = []) => {
    const PATH = [dirname(NODE), process.env.PATH].join(delimiter);
    const prelude = 'set -e; importspec() { node node_modules/importspec/dist/cli.cjs "$@"; };';
    const [command, ...args] = [...user, 'bash', '-c', prelude + script];
    const { stdout, stderr, status } = await start(command, args, { cwd: top, env: { PATH } }).done;
    assert.equal(status, 0, stdout + stderr);
    return stdout + stderr;
  };
  return { top, shell };
}

function assertWarm(output) {
  assert.match(output, /^a ran\na old$/m);
  assert.doesNotMatch(output, /miss:|b ran/);
  // Older releases keep no compiled code, or keep it for one path.
  const mayLack = major < 24;
  assert.ok(mayLack || /cache for .*lib\/a\.js was accepted/.test(output), output);
  assert.match(output, /[1-9]\d* answers, 0 missed/);
}

const notRoot = process.getuid?.() !== 0 && 'only root can become another user';

slowTest(
  'the steps of the image give a warm start to a user other than root, on a read-only disk',
  { skip: notRoot },
  async (t) => {
    const { shell } = await installed(t);
    const user = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];
    const [, warm] = /^RUN npx (importspec .*)$/m.exec(recipe('A container image'));
    await shell('chown -R 65534 app');
    await shell(`cd app; ${warm}`, user);
    await shell('chown -R 0 app; chmod -R a+rX,a-w app');
    assertWarm(await shell(`cd app; ${START}`, user));
    assert.match(await shell(`cd app; ${warm.replace('--frozen', '--check')}`, user), /served by the cache/);
  },
);

slowTest('a zip that is unpacked elsewhere starts warm', async (t) => {
  const { shell } = await installed(t);
  await shell(`cd app; ${recipe('A zip')} unzip -q function.zip -d ../task; cd ..; rm -r app; chmod -R a-w task`);
  assertWarm(await shell(`cd task; ${START}`));
});

slowTest('a cache that CI keeps outside node_modules serves a new install', async (t) => {
  const { top, shell } = await installed(t);
  const kept = `export IMPORTSPEC_CACHE="${top}/kept"; cd app;`;
  await shell(`${kept} importspec warm -- node --require importspec/auto server.js`);
  await shell('mv app old; cp -r old app');
  rmSync(join(top, 'old'), { recursive: true });
  assertWarm(await shell(`${kept} ${START}`));
});
