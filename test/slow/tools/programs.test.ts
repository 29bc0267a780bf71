// One set of programs runs in every host, and must print what it prints under the loader. They are the examples of the
// docs and the programs of the loader's own tests, which test/support/project.ts records.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { NODE, root } from '../../support/harness.js';
import { NEXT_BUNDLERS, nextBuild, nextProject, nextServer } from '../../support/next.js';
import { start } from '../../support/processes.js';
import { CLI, LOADER, project } from '../../support/project.js';
import { bundleAll, BUNDLERS, inTools, JEST, TOOLS, VITE_CONFIG, VITEST, VM_MODULES } from '../../support/tools.js';
import { excuseFor } from './differences.js';

const SUITES = ['lists', 'menus', 'generators', 'methods', 'bare', 'cycles', 'lazy', 'through', 'additions'];
const node = (args, cwd, env = {}) => start(NODE, args, { cwd, env }).done;
// What the command does is the same on every Node, and this one starts fastest.
const command = (args, cwd) => start(process.execPath, [CLI, ...args], { cwd }).done;
const all = project({});
let programs = [];

/** Two at a time. */
async function mapAll(items, work) {
  const results = [];
  let next = 0;
  const worker = async () => {
    for (let at = next++; at < items.length; at = next++) results[at] = await work(items[at], at);
  };
  await Promise.all([worker(), worker()]);
  return results;
}

async function recordedPrograms() {
  const files = SUITES.map((name) => join(process.env.IMPORTSPEC_TEST_COMPILED, `e2e/loader/${name}.test.js`));
  const { status, stdout } = await node(['--test', ...files], root, {
    IMPORTSPEC_TEST_RECORD: all.dir,
  });
  assert.equal(status, 0, stdout);
  const names = readdirSync(all.dir).filter((name) => /^program-.*\.json$/.test(name));
  return names.map((name) => ({ ...JSON.parse(all.read(name)), dir: all.path(name.replace('.json', '')) }));
}

function docsPrograms() {
  const found = [];
  for (const page of readdirSync(join(root, 'docs'))) {
    const files = { 'package.json': { type: 'module' } };
    for (const [, body] of readFileSync(join(root, 'docs', page), 'utf8').matchAll(/^```\w+\n([^]*?)^```$/gm)) {
      const name = /^\/\/ ([\w./-]+\.\w+)\n/.exec(body)?.[1];
      if (name) files[name] = body;
      for (const [, entry] of body.matchAll(/^\$ node --import importspec\/register ([\w.-]+)$/gm)) {
        const folder = `docs-${found.length}`;
        all.write(Object.fromEntries(Object.entries(files).map(([file, text]) => [`${folder}/${file}`, text])));
        found.push({ title: `${page}: ${entry} (${body.split('\n')[1]})`, entry, dir: all.path(folder) });
      }
    }
  }
  cpSync(join(root, 'examples/tour'), all.path('tour'), {
    recursive: true,
    filter: (path) => !path.endsWith('node_modules'),
  });
  return [...found, { title: 'the tour', entry: 'main.js', dir: all.path('tour') }];
}

/** A bundle tells its files from the project's root. */
const fromRoot = (text, dir) => text.trimEnd().replaceAll(pathToFileURL(dir).href, 'file://');

before(async () => {
  const found = [...(await recordedPrograms()), ...docsPrograms()].filter(({ entry }) => entry !== 'import-each.mjs');
  const judged = await mapAll(found, async (program) => {
    // A fault in any file stops a build, and thousands of files would only take long.
    if (readdirSync(program.dir, { recursive: true }).length > 300) return [];
    // It prints the number of its process.
    if (program.title.startsWith('probe runs the target once')) return [];
    const { stdout: report } = await command(['check', '--json', '.'], program.dir);
    const isFault = ({ file, severity, code }) =>
      severity === 'error' && file !== 'each.mjs' && !code.endsWith('CYCLE');
    if (JSON.parse(report).findings.some(isFault)) return [];
    const { stdout } = await node([...LOADER, program.entry], program.dir);
    return [{ ...program, expected: fromRoot(stdout, program.dir) }];
  });
  programs = judged.flat();
  assert.ok(programs.length > 70, `only ${programs.length} programs were found`);
});

/** Each result is `{ stdout }` or `{ error }`. */
function compare(t, host, results) {
  const wrong = [];
  let excused = 0;
  programs.forEach((program, index) => {
    const { stdout, error } = results[index];
    const got = error ?? fromRoot(stdout, program.dir);
    if (got === program.expected) return;
    if (excuseFor(host, program, got)) excused++;
    else {
      const [mine, theirs] = [got.split('\n'), program.expected.split('\n')];
      const at = error
        ? 0
        : Math.max(
            0,
            mine.findIndex((line, row) => line !== theirs[row]),
          );
      wrong.push(
        `${program.title} [${program.dir}]\n  wanted ${theirs[at]?.slice(0, 200)}\n  got    ${(error ?? mine[at])?.slice(0, 500)}`,
      );
    }
  });
  t.diagnostic(
    `${host}: ${programs.length - excused - wrong.length} of ${programs.length} programs print the same, and ${excused} differ as documented`,
  );
  assert.equal(wrong.length, 0, wrong.join('\n'));
}

async function run(file, cwd) {
  const { stdout, stderr, status } = await node([file], cwd);
  return status === 0 ? { stdout } : { error: stderr };
}

const captured = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : { error: 'it did not finish' });

/** A faulty spec is left as it is. Where `eject` has named the fault, what plain Node makes of that spec does not count. */
function withReportedFaults(stdout, expected, ejected) {
  const wanted = expected.split('\n');
  const isReported = (line = '') => line.startsWith('ERR_') && (ejected.stdout + ejected.stderr).includes(line);
  const lines = stdout.split('\n').map((line, at) => (isReported(wanted[at]) ? wanted[at] : line));
  return lines.join('\n');
}

test('ejected sources', async (t) => {
  const results = await mapAll(programs, async ({ dir, entry, expected }) => {
    const copy = `${dir}-ejected`;
    cpSync(dir, copy, { recursive: true, verbatimSymlinks: true });
    const ejected = await command(['eject'], copy);
    const result = await run(entry, copy);
    if (result.error) return { error: ejected.status === 0 ? result.error : ejected.stdout + ejected.stderr };
    const stdout = result.stdout.replaceAll(copy, dir);
    return { stdout: entry === 'each.mjs' ? withReportedFaults(stdout, expected, ejected) : stdout };
  });
  compare(t, 'ejected sources', results);
});

test('built output', async (t) => {
  const results = await mapAll(programs, async ({ dir, entry }) => {
    const copy = `${dir}-built`;
    cpSync(dir, copy, { recursive: true, verbatimSymlinks: true });
    const built = await command(['build', '.', '--in-place'], copy);
    if (built.status !== 0) return { error: built.stdout + built.stderr };
    const result = await run(entry, copy);
    return result.error ? result : { stdout: result.stdout.replaceAll(copy, dir) };
  });
  compare(t, 'built output', results);
});

for (const bundler of [...BUNDLERS, 'tsdown, on Rolldown', 'tsup, on esbuild']) {
  test(bundler, async (t) => {
    const jobs = programs.map(({ dir, entry }) => ({ dir, entry, out: `${dir}-${bundler}` }));
    const built = await bundleAll(bundler, jobs);
    compare(
      t,
      bundler,
      await mapAll(jobs, ({ dir, out }, at) => (built[at].error ? built[at] : run(join(out, 'main.mjs'), dir))),
    );
  });
}

test('Vite SSR', async (t) => {
  const jobs = programs.map(({ dir, entry }) => ({ dir, entry, out: `${dir}.ssr` }));
  all.write({ 'jobs.json': jobs });
  const { status, stderr } = await node([join(TOOLS, 'vite-ssr.mjs'), 'jobs.json'], all.dir);
  assert.equal(status, 0, stderr);
  compare(
    t,
    'Vite SSR',
    jobs.map(({ out }) => captured(out)),
  );
});

/** All programs are routes of one app, so one that cannot be built is taken out, and has the build's error as its result. */
async function buildInNext(flag) {
  const app = nextProject(
    {},
    "serverExternalPackages: ['importspec'], experimental: { serverMinification: false, turbopackMinify: false }",
  );
  const results = programs.map(({ dir }, at) =>
    cpSync(dir, app.path(`p/${at}`), { recursive: true, verbatimSymlinks: true }),
  );
  for (;;) {
    const loads = programs.flatMap(({ entry }, at) =>
      results[at] ? [] : `${at}: () => import('../../p/${at}/${entry}'),`,
    );
    app.write({
      'app/run/route.js': `const programs = { ${loads.join('\n')} };
        const capture = process.getBuiltinModule('node:module').createRequire(process.cwd() + '/')(${JSON.stringify(join(TOOLS, 'capture.cjs'))});
        export async function POST(request) {
          const { at, out } = await request.json();
          await capture(console, out, programs[at]);
          return new Response();
        }`,
    });
    const { stdout, stderr, status } = await nextBuild(app, flag);
    if (status === 0) return { app, results };
    const errors = (stdout + stderr).replace(/^[^]*(?:Build error occurred|Failed to compile)(?=[^]*\/p\/)/, '');
    const faults = errors.split(/^(?=\.\/\S*p\/\d+\/.*\n(?!\.\/))/m).slice(1);
    assert.ok(faults.length > 0, stdout + stderr);
    for (const error of faults) results[/p\/(\d+)\//.exec(error)[1]] ??= { error };
  }
}

for (const [host, flag] of Object.entries(NEXT_BUNDLERS)) {
  test(host, async (t) => {
    const { app, results } = await buildInNext(flag);
    await nextServer(app, ['start'], async (address) => {
      for (const at of programs.keys()) {
        if (results[at]) continue;
        const out = app.path(`${at}.out`);
        await fetch(`${address}/run`, { method: 'POST', body: JSON.stringify({ at, out }) });
        const { stdout, error } = captured(out);
        results[at] = { error, stdout: stdout?.replaceAll(`file:///p/${at}/`, 'file:///') };
      }
    });
    compare(t, host, results);
  });
}

/** Has a test runner run each program as a test file of its own. */
async function runAsTests(t, host, ending, args, { start: first, load }) {
  const capture = JSON.stringify(join(TOOLS, 'capture.cjs'));
  const outs = programs.map(({ dir, entry }, index) => {
    const out = `${dir}${ending}.out`;
    const call = `${first}(${capture})(console, ${JSON.stringify(out)}, () => ${load(JSON.stringify(join(dir, entry)))})`;
    all.write({ [`tests/${index}${ending}`]: `test('runs', () => ${call}, 60000);` });
    return out;
  });
  const { stdout, stderr } = await node(args, all.dir);
  assert.ok(outs.some(existsSync), stdout + stderr);
  compare(t, host, outs.map(captured));
}

const NATIVE = "process.getBuiltinModule('node:module').createRequire(import.meta.url)";

test('Vitest', (t) => {
  all.write({
    'vitest.config.mjs': VITE_CONFIG("test: { globals: true, include: ['tests/*.vitest.js'], pool: 'threads' }"),
  });
  return runAsTests(t, 'Vitest', '.vitest.js', [VITEST, 'run'], { start: NATIVE, load: (entry) => `import(${entry})` });
});

function jestConfig(ending, babel) {
  const transform = { '\\.[cm]?[jt]s$': ['importspec/jest', { configFile: false, ...babel }] };
  const config = { transform, testMatch: [`**/*${ending}`], cacheDirectory: all.path('node_modules/.jest') };
  return JSON.stringify({
    ...config,
    transformIgnorePatterns: ['/node_modules/(?!lodash-es)', 'capture'],
    modulePathIgnorePatterns: ['-built', '-ejected'],
  });
}

const TYPESCRIPT = inTools('@babel/preset-typescript');

test('Jest, as ES modules', (t) => {
  const args = [...VM_MODULES, JEST, '--config', jestConfig('.jest.mjs', { presets: [TYPESCRIPT] })];
  return runAsTests(t, 'Jest (ESM)', '.jest.mjs', args, { start: NATIVE, load: (entry) => `import(${entry})` });
});

test('Jest, as CommonJS', (t) => {
  // Jest refuses to require a file that Node would take for an ES module.
  const copies = programs.map(({ dir, entry }) => {
    const copy = `${dir}-commonjs`;
    cpSync(dir, copy, { recursive: true, verbatimSymlinks: true });
    const { type: _type, ...manifest } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
    const name = entry.replace('.mjs', '.js');
    const folder = copy.slice(all.dir.length + 1);
    all.write({ [`${folder}/package.json`]: manifest, [`${folder}/${name}`]: readFileSync(join(dir, entry)) });
    return { dir: copy, entry: name };
  });
  programs = programs.map((program, index) => ({ ...program, ...copies[index] }));
  const entries = copies.map(({ dir, entry }) => join(dir, entry));
  const babel = {
    presets: [[inTools('@babel/preset-env'), { targets: { node: 'current' } }], TYPESCRIPT],
    plugins: [[join(TOOLS, 'babel-as-commonjs.cjs'), { entries }]],
  };
  all.write({ 'jest.json': jestConfig('.jest.cjs', babel) });
  const loading = { start: 'require', load: (entry) => `require(${entry}).finished` };
  return runAsTests(t, 'Jest (CommonJS)', '.jest.cjs', [JEST, '--config', 'jest.json'], loading);
});
