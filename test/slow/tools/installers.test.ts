// The package as pnpm and Yarn's Plug'n'Play install it, with real tools run under importspec/auto.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { before, test } from 'node:test';
import { settle } from '../../support/auto.js';
import { NODE, root } from '../../support/harness.js';
import { ONLINE, start } from '../../support/processes.js';
import { inTools } from '../../support/tools.js';

// Outside the folders from which any package can be found.
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'installers-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const registry = execFileSync('npm', ['config', 'get', 'registry'], { encoding: 'utf8' }).trim();
const env = {
  ...ONLINE,
  PATH: [dirname(NODE), process.env.PATH].join(delimiter),
  YARN_NPM_REGISTRY_SERVER: registry,
  YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
  YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
  YARN_ENABLE_TELEMETRY: 'false',
  YARN_GLOBAL_FOLDER: join(scratch, 'yarn-cache'),
};
let tarball;

async function succeeds(cwd, command, ...args) {
  const { stdout, stderr, status } = await start(command, args, { cwd, env }).done;
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

before(async () => {
  const name = await succeeds(root, 'npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', scratch);
  tarball = join(scratch, name.trim().split('\n').at(-1));
});

const FILES = {
  'plain.js': `import { chunk } from 'lodash-es'; import { debounce } from 'lodash'; console.log(chunk([1, 2], 1).length, typeof debounce);`,
  'specs.js': `import { x_chunk } from 'lodash-es?use=chunk&prefix=x_'; import { noop } from 'lodash?use&lazy'; console.log(x_chunk([1], 1).length, noop());`,
  'wrong.ts': "import { chunck } from 'lodash-es?use'; chunck();",
};
const INSTALLERS = {
  pnpm: {
    install: [inTools('.bin/pnpm'), 'install', '--registry', registry, '--store-dir', join(scratch, 'store')],
    run: [],
  },
  yarn: { install: [inTools('.bin/yarn'), 'install'], run: [inTools('.bin/yarn')] },
};

for (const [name, { install, run }] of Object.entries(INSTALLERS)) {
  test(`auto, specs and the command work under ${name}`, async () => {
    const dir = join(scratch, name);
    const dependencies = { importspec: `file:${tarball}`, lodash: '4.18.1', 'lodash-es': '4.18.1' };
    mkdirSync(dir);
    for (const [file, text] of Object.entries({
      ...FILES,
      'yarn.lock': '',
      'package.json': JSON.stringify({ type: 'module', dependencies }),
    })) {
      writeFileSync(join(dir, file), text);
    }
    await succeeds(dir, ...install);
    assert.equal(existsSync(join(dir, '.pnp.cjs')), name === 'yarn');
    await settle();
    for (const loader of ['auto', 'auto', 'auto', 'register']) {
      const node = (entry) => succeeds(dir, ...run, 'node', '--import', `importspec/${loader}`, entry);
      if (loader === 'auto') assert.equal(await node('plain.js'), '2 function\n');
      assert.equal(await node('specs.js'), '1 undefined\n');
    }
    const command = name === 'yarn' ? [...run, 'importspec'] : [join(dir, 'node_modules/.bin/importspec')];
    for (const [first, ...rest] of [command, [NODE, join(root, 'dist/cli.cjs')]]) {
      for (const verb of ['check', 'types']) {
        const { stdout, stderr } = await start(first, [...rest, verb], { cwd: dir, env }).done;
        assert.match(
          stdout + stderr,
          /^wrong\.ts:1:24: error ERR_IMPORTSPEC_NOT_EXPORTED: .*"chunk"\?\n.* 1 error, 0 warnings\n$/,
        );
      }
    }
    writeFileSync(
      join(dir, 'library.js'),
      "import { use } from 'importspec'; console.log(Object.keys(await use('lodash-es?use=chunk', import.meta.url)).join());",
    );
    assert.equal(await succeeds(dir, ...run, 'node', 'library.js'), 'chunk\n');
    mkdirSync(join(dir, 'src'));
    writeFileSync(join(dir, 'src/specs.js'), FILES['specs.js'].replace('&lazy', ''));
    await succeeds(dir, ...command, 'build', 'src', '--out', 'dist');
    assert.equal(await succeeds(dir, ...run, 'node', 'dist/specs.js'), '1 undefined\n');
  });
}
