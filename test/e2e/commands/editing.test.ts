// What `fix` and `eject` keep of a user's files, and what they do when a file cannot be read or written.
import assert from 'node:assert/strict';
import { chmodSync, linkSync, lstatSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { test } from '../../support/harness.js';
import { CLI, project } from '../../support/project.js';

/** For each command, a specifier that it changes, and what it makes of that. */
const COMMANDS = { fix: ['./t.js?lazy', './t.js?use&lazy'], eject: ['./t.js?use=f', './t.js'] };

/** The process kills itself just before its second rename. */
const KILLER = `const fs = require('node:fs'); const { renameSync } = fs; let count = 0;
  fs.renameSync = (...args) => (++count === 2 ? process.kill(process.pid, 'SIGKILL') : renameSync(...args));`;

for (const [command, [before, after]] of Object.entries(COMMANDS)) {
  const source = (specifier) => `// é\nimport { f } from "${specifier}" // why\nf()\n`;
  const projectOf = (files) => project({ 't.js': 'export function f() {}', ...files });

  test(`${command} keeps line endings, a byte order mark and bytes that are not UTF-8`, async () => {
    const savings = {
      'crlf.js': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
      'bom.js': (text) => Buffer.from(`\ufeff${text}`),
      'latin1.js': (text) => Buffer.from(text, 'latin1'),
      'shebang.js': (text) => Buffer.from(`#!/usr/bin/env node\n${text.trimEnd()}`),
    };
    const app = projectOf(
      Object.fromEntries(Object.entries(savings).map(([name, save]) => [name, save(source(before))])),
    );
    assert.equal((await app.cli(command)).status, 0);
    for (const [name, save] of Object.entries(savings)) {
      assert.deepEqual(readFileSync(app.path(name)), save(source(after)), name);
    }
  });

  test(`${command} keeps modes, symbolic links and hard links`, async () => {
    const app = projectOf({ 'run.js': source(before), 'linked.js': source(before), 'hard.js': source(before) });
    chmodSync(app.path('run.js'), 0o750);
    renameSync(app.path('linked.js'), app.path('real.js'));
    symlinkSync('real.js', app.path('linked.js'));
    linkSync(app.path('hard.js'), app.path('hard.txt'));
    assert.equal((await app.cli(command)).status, 0);
    assert.equal(lstatSync(app.path('run.js')).mode & 0o777, 0o750);
    assert.ok(lstatSync(app.path('linked.js')).isSymbolicLink());
    for (const name of ['run.js', 'real.js', 'hard.js', 'hard.txt']) assert.equal(app.read(name), source(after), name);
  });

  test(`${command} changes no file if one cannot be written`, async () => {
    const app = projectOf({ 'a.js': source(before), 'b.js': source(before) });
    chmodSync(app.path('b.js'), 0o444);
    const { stdout, status } = await app.cli(command);
    assert.equal(status, 1);
    assert.match(stdout, /ERR_IMPORTSPEC_WRITE: b\.js cannot be written: it is read-only/);
    assert.deepEqual([app.read('a.js'), app.read('b.js')], [source(before), source(before)]);
    assert.deepEqual(readdirSync(app.dir), ['a.js', 'b.js', 'package.json', 't.js']);
  });

  test(`${command} reports a file that does not parse, and leaves it`, async () => {
    const broken = `${source(before)}const = ;`;
    const app = projectOf({ 'good.js': source(before), 'broken.js': broken });
    const { stdout, status } = await app.cli(command);
    assert.equal(status, 1);
    assert.match(stdout, /broken\.js:4:7: error SyntaxError/);
    assert.deepEqual([app.read('good.js'), app.read('broken.js')], [source(after), broken]);
  });

  test(`a killed ${command} leaves each file whole, and the next run finishes`, async () => {
    const app = projectOf({ 'a.js': source(before), 'b.js': source(before), '../killer.cjs': KILLER });
    assert.equal((await app.node(['--require', '../killer.cjs', CLI, command])).status, null);
    assert.deepEqual([app.read('a.js'), app.read('b.js')], [source(after), source(before)]);
    assert.equal((await app.cli(command)).status, 0);
    assert.equal(app.read('b.js'), source(after));
    assert.deepEqual(readdirSync(app.dir), ['a.js', 'b.js', 'package.json', 't.js']);
  });
}
