import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { TOUR_OUTPUT } from '../support/fixtures.js';
import { NODE, root } from '../support/harness.js';
import { environment, ONLINE } from '../support/processes.js';

// Not below the other tests' folder, from where this checkout's own node_modules could be reached.
const scratch = mkdtempSync(join(tmpdir(), 'importspec-install-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: environment(ONLINE), encoding: 'utf8', stdio: 'pipe' });

/** A repository of the files as they are now, committed or not. */
function repository() {
  const dir = join(scratch, 'repository');
  const files = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(dir, file));
  run(dir, 'git', 'init', '--quiet');
  run(dir, 'git', 'add', '.');
  run(dir, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '--quiet', '-m', 'All');
  return dir;
}

function installAndRun(name, source) {
  const dir = join(scratch, name);
  mkdirSync(dir);
  cpSync(join(root, 'examples/tour'), dir, { recursive: true });
  writeFileSync(join(dir, 'package.json'), '{ "type": "module" }');
  run(dir, 'npm', 'install', '--no-audit', '--no-fund', source, 'lodash', 'date-fns');
  assert.equal(run(dir, NODE, '--import', 'importspec/register', 'main.js'), TOUR_OUTPUT);
  assert.match(run(dir, 'npx', '--no', 'importspec', 'check', 'main.js'), /0 errors/);
  assert.deepEqual(
    readdirSync(join(dir, 'node_modules/importspec')).filter((file) => file !== 'node_modules'),
    ['LICENSE', 'README.md', 'auto.mjs', 'dist', 'docs', 'package.json', 'register.mjs'],
  );
}

test('installed from npm pack, it runs the tour and holds only what users need', () => {
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  const tarball = readdirSync(scratch).find((file) => file.endsWith('.tgz'));
  installAndRun('packed', join(scratch, tarball));
});

test('a tool that calls enable, packed and installed globally, starts warm from any folder', () => {
  const tarball = join(
    scratch,
    readdirSync(scratch).find((file) => file.endsWith('.tgz')),
  );
  const [tool, prefix, ...users] = ['tool', 'global', 'first', 'second'].map((name) => join(scratch, name));
  for (const folder of [tool, ...users]) mkdirSync(folder);
  const dependencies = { importspec: `file:${tarball}`, 'lodash-es': '4' };
  writeFileSync(
    join(tool, 'package.json'),
    JSON.stringify({ name: 'tool', version: '1.0.0', type: 'module', bin: 'bin.js', dependencies }),
  );
  writeFileSync(
    join(tool, 'bin.js'),
    "#!/usr/bin/env node\nimport { enable } from 'importspec/enable';\nconsole.log(enable(import.meta.url).status); await import('./main.js');",
  );
  writeFileSync(join(tool, 'main.js'), "import { sum } from 'lodash-es'; console.log(sum([1, 2]));");
  run(tool, 'npm', 'pack');
  run(tool, 'npm', 'install', '--global', '--prefix', prefix, '--no-audit', '--no-fund', './tool-1.0.0.tgz');
  const env = environment({ XDG_CACHE_HOME: join(scratch, 'home') });
  const outputs = users.map((cwd) => execFileSync(NODE, [join(prefix, 'bin/tool')], { cwd, env, encoding: 'utf8' }));
  assert.deepEqual(outputs, ['learning\n3\n', 'warm\n3\n']);
  assert.deepEqual(
    users.flatMap((folder) => readdirSync(folder)),
    [],
  );
});

test('installed from a git URL, it builds itself and runs the tour', () => {
  installAndRun('cloned', `git+${pathToFileURL(repository())}`);
});
