// The library example, as its consumers get it.
import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { before, test } from 'node:test';
import { nodeBinary, RELEASES } from '../../../scripts/nodes.mjs';
import { example } from '../../support/examples.js';
import { root } from '../../support/harness.js';
import { start } from '../../support/processes.js';
import { LOADER, project } from '../../support/project.js';
import { bundle, BUNDLERS, inTools } from '../../support/tools.js';
import { assertTypeErrors, COMPILERS } from '../../support/tsc.js';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';

const NAME = 'importspec-example-library';
const MAIN = `import { history, inKilometres, inMetres, report, travel } from '${NAME}';
travel(inKilometres(2));
console.log(travel(inMetres(5)), history.length, report().length, history.join('; '));`;
const PRINTS = '2005 2 17 index.js: travelled 2000 m; index.js: travelled 5 m; table.js: loaded\n';

const library = example('library');
// Outside the folders from which importspec can be found.
const alone = mkdtempSync(join(tmpdir(), 'consumer-'));
process.on('exit', () => rmSync(alone, { recursive: true, force: true }));
let tarball;

async function succeeds(running) {
  const { stdout, stderr, status } = await running.done;
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

before(async () => {
  const PATH = [join(root, 'node_modules/typescript/bin'), process.env.PATH].join(delimiter);
  await succeeds(library.shell(`PATH="${PATH}:$PATH" npm run build`));
  tarball = library.path((await succeeds(library.shell('npm pack --silent'))).trim());
  writeFileSync(join(alone, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(alone, 'main.js'), MAIN);
  await succeeds(start('npm', ['install', '--no-audit', '--no-fund', tarball], { cwd: alone }));
  assert.deepEqual(
    readdirSync(join(alone, 'node_modules')).filter((name) => name[0] !== '.'),
    [NAME],
  );
});

function consumer(files) {
  const app = project(files);
  cpSync(join(alone, 'node_modules', NAME), app.path(`node_modules/${NAME}`), { recursive: true });
  return app;
}

test('it runs without importspec on every Node, on Bun and on Deno', async () => {
  const runtimes = [
    ...Object.keys(RELEASES).map((name) => [nodeBinary(name)]),
    [inTools('.bin/bun')],
    [inTools('.bin/deno'), 'run', '--allow-read'],
  ];
  for (const [command, ...args] of runtimes) {
    const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };
    assert.equal(await succeeds(start(command, [...args, 'main.js'], { cwd: alone, env })), PRINTS, command);
  }
});

test('it bundles with no plugin, and with one', async () => {
  const app = consumer({ 'main.js': MAIN });
  for (const [format, out] of [
    ['esm', 'out.mjs'],
    ['cjs', 'out.cjs'],
  ]) {
    const flags = ['main.js', '--bundle', `--format=${format}`, `--outfile=${out}`];
    await succeeds(start(inTools('.bin/esbuild'), flags, { cwd: app.dir }));
    assert.equal(`${await app.output(out, [])}\n`, PRINTS);
  }
  for (const bundler of BUNDLERS.filter((name) => name !== 'Rollup')) {
    assert.deepEqual(await bundle(bundler, app), { warnings: [] }, bundler);
    assert.equal(`${await app.output('out/main.mjs', [])}\n`, PRINTS, bundler);
  }
});

test('its consumer gets real types', async () => {
  const app = consumer({
    'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', types: [], skipLibCheck: false } },
    'main.ts': `import { inMetres, log, steps, travel, type Quantity } from '${NAME}';
const leg: Quantity = inMetres(steps(1).value), total: number = travel(leg); log('fine');
inMetres('1'); // wrong
log(1); // wrong
travel({ value: 1 }); // wrong
import { inGrams } from '${NAME}'; // wrong
`,
  });
  for (const compiler of Object.values(COMPILERS)) await assertTypeErrors(app, compiler, ['main.ts']);
});

test('publint and arethetypeswrong find nothing', async () => {
  assert.match(
    await succeeds(start(inTools('.bin/publint'), ['run', tarball, '--strict'], { cwd: alone })),
    /All good/,
  );
  await succeeds(
    start(inTools('.bin/attw'), [tarball, '--profile', 'esm-only', '--no-definitely-typed'], { cwd: alone }),
  );
});

test('its menus serve a consumer that uses specs', async () => {
  const app = consumer({
    'main.js': `import * as mass from '${NAME}/units?use=:mass'; import '${NAME}/prelude?use'; import { history } from '${NAME}/log';
    log(kilometres(1).value); console.log(Object.keys(mass).join(), history.join());`,
  });
  assert.equal(await app.output('main.js', LOADER), 'grams main.js: 1000');
  app.write({ 'src/main.js': app.read('main.js') });
  assert.equal((await app.cli('build', 'src', '--out', 'dist')).status, 0);
  assert.equal(await app.output('dist/main.js', []), 'grams main.js: 1000');
});

test("its barrel's tags, generators and fallback serve a typed consumer, under the loader and built", async () => {
  const main = `import * as length from '${NAME}/kit?use=:length';
import { history, log, parsecs, type Quantity } from '${NAME}/kit?use';
const far: Quantity = parsecs(length.kilometres(1).value);
log(far.value + ' ' + far.unit);
console.log(Object.keys(length).join(), history.join());
`;
  const app = consumer({
    'tsconfig.json': {
      compilerOptions: {
        strict: true,
        module: 'nodenext',
        types: [],
        skipLibCheck: false,
        rootDir: 'src',
        outDir: 'dist',
      },
    },
    'src/main.ts': main,
    'src/wrong.ts': `import { log, parsecs } from '${NAME}/kit?use';\nlog(1); // wrong\nparsecs('1'); // wrong\n`,
  });
  assert.equal((await app.cli('types')).status, 0);
  for (const compiler of Object.values(COMPILERS)) await assertTypeErrors(app, compiler, ['src/wrong.ts']);
  await app.node([join(root, 'node_modules/typescript/bin/tsc')]);
  const prints = 'kilometres,metres main.js: 1000 parsecs';
  assert.equal(await app.output('dist/main.js', LOADER), prints);
  assert.equal((await app.cli('build', 'dist', '--in-place')).status, 0);
  assert.equal(await app.output('dist/main.js', []), prints);
});
