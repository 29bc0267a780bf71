import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { COLOURS, LOG } from '../../support/fixtures.js';
import { root, test } from '../../support/harness.js';
import { CLI, project } from '../../support/project.js';

test('--help and --version succeed', async () => {
  const app = project({});
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.deepEqual(await app.cli('--version'), { stdout: `${version}\n`, stderr: '', status: 0 });
  assert.match((await app.cli('--help')).stdout, /^Usage: importspec <command>[^]*types[^]*check[^]*explain/);
  assert.match((await app.cli('types', '-h')).stdout, /^Usage: importspec types[^]*--watch/);
});

test('wrong usage is exit code 2, with a message and no stack', async () => {
  const app = project({
    'a.js': '',
    'mine.d.ts': 'declare const mine: 1;',
    'bad/tsconfig.json': { extends: './none.json' },
    'empty/.keep': '',
  });
  const wrong = {
    '': /command must come first/,
    chek: /"chek" is not a command/,
    'check --nope': /--nope/,
    'check none.js': /none\.js does not exist/,
    'check empty': /no source files/,
    'check --json --graph': /conflict/,
    explain: /one specifier/,
    'explain a?use --from none.js': /none\.js does not exist/,
    'types --check --watch': /conflict/,
    'types --out a.js': /\.d\.ts/,
    'types --out mine.d.ts': /was not written by importspec/,
    'types --out a.js/env.d.ts': /cannot be written/,
    'types -p bad': /tsconfig\.json cannot be read/,
  };
  for (const [line, message] of Object.entries(wrong)) {
    const { stdout, stderr, status } = await app.cli(...line.split(' ').filter(Boolean));
    assert.deepEqual({ stdout, status }, { stdout: '', status: 2 }, line);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /^\s+at /m);
  }
  assert.equal(app.read('mine.d.ts'), 'declare const mine: 1;');
});

test('there is colour on a terminal, and only there', async () => {
  const app = project({
    'main.js': "import 'path?use=nope';",
    'terminal.cjs': 'Object.assign(process.stdout, { isTTY: true, hasColors: () => true });',
  });
  assert.ok((await app.node(['-r', './terminal.cjs', CLI, 'check', 'main.js'])).stdout.includes('\u001b[31merror'));
  assert.ok(!(await app.node([CLI, 'check', 'main.js'], { FORCE_COLOR: '1' })).stdout.includes('\u001b'));
});

test('explain prints the target, its tags, the names, the barrel and the source', async () => {
  const app = project({
    'lib/c.js': `throw new Error('ran'); ${COLOURS}`,
    'lib/log.js': LOG,
    'lib/index.js': "export { red as rouge } from './c.js';",
  });
  const { stdout, status } = await app.cli('explain', './c.js?use=:warm,!orange&prefix=c_', '--from', 'lib/index.js');
  assert.equal(status, 0);
  assert.equal(
    stdout,
    `Target
  lib/c.js (module)
Tags
  :all  red, green, blue, mixRgb, orange, yellow, pink
  :default  red, green
  :warm  red, orange, yellow
  :loud  loud_red, loud_orange, loud_yellow, pink
Names
  c_red     export red of lib/c.js
  c_yellow  export yellow of lib/c.js
Barrel
  the target re-exports nothing
Generated source
  export { "red" as "c_red", "yellow" as "c_yellow" } from "${app.url('lib/c.js')}";
`,
  );
  assert.match(
    (await app.cli('explain', './lib/index.js?use')).stdout,
    /rouge {2}export red of lib\/c\.js\nBarrel\n {2}kept: /,
  );
  assert.match((await app.cli('explain', 'lodash-es?use=chunk')).stdout, /Barrel\n {2}skipped: /);
  assert.deepEqual(JSON.parse((await app.cli('explain', './lib/log.js?use', '--json')).stdout).names[0].args, {
    level: 'info',
  });
  const bad = await app.cli('explain', './lib/c.js?use=gren');
  assert.equal(bad.status, 1);
  assert.match(bad.stderr, /^ERR_IMPORTSPEC_NOT_EXPORTED: .*Did you mean "green"/);
});
