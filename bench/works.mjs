// What is compared, and the ratio that each comparison aims at.

import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BARRELS, EIGHT, OWN, UNBUNDLED_SCRIPTS } from './commonjs.mjs';
import { asFirstRun, ratio } from './compare.mjs';
import { deploy, MOVED } from './deployed.mjs';
import { editWorks } from './edits.mjs';
import { KEPT, SHAPES } from './programs.mjs';
import { runnerWorks } from './runners.mjs';
import { TEN, UNBUNDLED } from './ten.mjs';
import { toolWorks } from './tools.mjs';

const FLAGS = {
  node: [],
  hooks: ['--import', 'pass-through/register'],
  'import-in-the-middle': ['--no-deprecation', '--import', './iitm.mjs'],
  tsx: ['--import', 'tsx'],
  importspec: ['--import', 'importspec/register'],
};

const under = (loader, ...args) => [...FLAGS[loader], ...args];
const underEach = (entry) => Object.fromEntries(Object.keys(FLAGS).map((loader) => [loader, under(loader, entry)]));
const command = (...args) => ['--require', './memory.cjs', 'node_modules/importspec/dist/cli.cjs', ...args];

/** Runs a command that edits files on a copy of a folder. */
const onCopy = (folder, name) => ({
  args: command(name, '--project', 'copy'),
  mayFail: name === 'check',
  before(cwd) {
    rmSync(join(cwd, 'copy'), { recursive: true, force: true });
    cpSync(join(cwd, folder), join(cwd, 'copy'), { recursive: true });
  },
});

/** The language server has more to do in a project with declarations, since it keeps them current. */
const writeDeclarations = (binary, cwd) => execFileSync(binary, command('types', '--project', 'specs-2000'), { cwd });

const threeNames = (name, limitToBarrel) => ({
  name,
  title: `Three names from ${name}`,
  runs: {
    'node, barrel': under('node', `${name}-barrel.js`),
    'node, deep': under('node', `${name}-deep.js`),
    'hooks, deep': under('hooks', `${name}-deep.js`),
    importspec: under('importspec', `${name}-spec.js`),
  },
  ratios: [ratio('importspec', 'hooks, deep', 1.3), ratio('importspec', 'node, barrel', limitToBarrel)],
});

const AUTO = ['--import', 'importspec/auto'];

function sizeOf(folder) {
  const files = readdirSync(folder, { recursive: true }).map((file) => statSync(join(folder, file)));
  return files.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0) / 2 ** 20;
}

const firstRun = (entry) => asFirstRun({ args: [...AUTO, entry] });

/** By the group of works. */
export const MEAN_GOALS = {
  tools: { 'warm / node': 0.8, 'first run / node': 1.4 },
  'tool-plugins': {},
  runners: { 'auto / deep': 1.25 },
  ten: { 'warm / node': 0.5, 'first run / node': 1.6 },
  'ten-tsx': { 'tsx, warm / tsx': 1 },
  eight: { 'warm / node': 0.66, 'beside a preload / warm': 1.05 },
  barrels: { 'warm / node': 0.74 },
  'ten-traced': { 'traced, warm / traced': 0.65 },
  moved: { 'moved / in place': 1.05 },
};

const REQUIRE = ['--require', 'importspec/auto'];

const scripts = (group, programs) =>
  Object.keys(programs).map((name) => {
    const entry = `scripts/${name}.cjs`;
    const compiled = (path) => ({ args: [path], env: { NODE_COMPILE_CACHE: 'compile-cache' } });
    const bundled = !UNBUNDLED_SCRIPTS.includes(name);
    return {
      name: `script-${name}`,
      group,
      title: `${name}, as CommonJS`,
      printsAlike: true,
      rounds: 1 / 2,
      runs: {
        node: [entry],
        'compile cache': compiled(entry),
        ...(bundled && { bundle: compiled(`bundled/${name}.cjs`) }),
        warm: [...REQUIRE, entry],
        'beside a preload': [...REQUIRE, '--require', './nothing.cjs', entry],
      },
      ratios: [
        ratio('warm', 'node'),
        ratio('warm', 'compile cache', 1),
        ratio('warm', 'node', 1.05, 'memory'),
        ratio('beside a preload', 'warm'),
        ratio('compile cache', 'node'),
        ...(bundled ? [ratio('bundle', 'node')] : []),
      ],
    };
  });

function theTen(major) {
  const goal = (limit) => (major >= 24 ? limit : undefined);
  return Object.keys(TEN).flatMap((name) => {
    const entry = `ten/${name}.js`;
    const bundled = !UNBUNDLED.includes(name);
    const plain = {
      name: `auto-${name}`,
      group: 'ten',
      title: `${name}, unedited, under auto`,
      printsAlike: true,
      rounds: 1 / 2,
      runs: {
        node: [entry],
        'compile cache': { args: [entry], env: { NODE_COMPILE_CACHE: 'compile-cache' } },
        ...(bundled && { bundle: [`bundled/${name}.js`] }),
        warm: [...AUTO, entry],
        'first run': firstRun(entry),
      },
      ratios: [
        ratio('warm', 'node', goal(0.85)),
        ratio('warm', 'compile cache', goal(1)),
        ratio('warm', 'node', goal(1), 'memory'),
        ratio('first run', 'node', goal(1.6)),
        ratio('compile cache', 'node'),
        ...(bundled ? [ratio('bundle', 'node')] : []),
      ],
    };
    const beside = {
      name: `tsx-${name}`,
      group: 'ten-tsx',
      title: `${name}, under tsx`,
      printsAlike: true,
      rounds: 1 / 4,
      runs: { tsx: under('tsx', entry), 'tsx, warm': under('tsx', ...AUTO, entry) },
      ratios: [ratio('tsx, warm', 'tsx', goal(1))],
    };
    const tracing = ['--no-deprecation', '--import', './tracing.mjs', entry];
    const traced = {
      name: `traced-${name}`,
      group: 'ten-traced',
      title: `${name}, beside OpenTelemetry`,
      printsAlike: true,
      rounds: 1 / 2,
      runs: {
        traced: tracing,
        standard: tracing.with(2, './standard-tracing.mjs'),
        'traced, warm': { args: [...AUTO, ...tracing], env: { IMPORTSPEC_CACHE: 'traced-cache' } },
      },
      ratios: [ratio('traced, warm', 'traced'), ratio('traced, warm', 'standard')],
    };
    return [plain, beside, traced];
  });
}

const autoAtScale = (size) => ({
  args: [...AUTO, `specs-${size}/main.js`],
  env: { IMPORTSPEC_CACHE: `cache-${size}-${process.pid}` },
  after: (cwd) => ({ cache: sizeOf(join(cwd, `cache-${size}-${process.pid}`)) }),
});

function folders(entry, title) {
  const warm = (size, name, more = []) => ({
    args: [...more, ...AUTO, `folders-${size}/${entry}`],
    env: { IMPORTSPEC_CACHE: `cache-${name}-${size}-${entry}` },
    after: (cwd) => ({ cache: sizeOf(join(cwd, `cache-${name}-${size}-${entry}`)) }),
  });
  const first = (size) => ({
    ...firstRun(`folders-${size}/${entry}`),
    after: (cwd) => ({ cache: sizeOf(join(cwd, 'first-cache')) }),
  });
  // The edit is undone after the run, so that the other variants stay warm.
  const low = (cwd) => join(cwd, 'folders-4000/d0/m0.js');
  const edited = {
    ...warm(4000, 'edited'),
    before: (cwd) => writeFileSync(low(cwd), `export const v0_0 = ${Math.random()};\n`),
    after: (cwd) => writeFileSync(low(cwd), 'export const v0_0 = 0;\n'),
  };
  return {
    name: 'folders',
    title: `4,000 files in folders with a barrel each, ${title}`,
    rounds: 1 / 3,
    runs: {
      node: [`folders-4000/${entry}`],
      'first run': first(4000),
      warm: warm(4000, 'warm'),
      edited,
      '192 MB heap': { ...first(4000), args: ['--max-old-space-size=192', ...AUTO, `folders-4000/${entry}`] },
      'first run, 400': first(400),
      'warm, 400': warm(400, 'warm'),
    },
    ratios: [
      ratio('first run', 'node', 2),
      ratio('warm', 'node', 1),
      ratio('edited', 'node', 2),
      ...['time', 'memory', 'cache'].map((field) => ratio('first run', 'first run, 400', 12, field)),
      ratio('warm', 'warm, 400', 12),
    ],
  };
}

const moved = (major) =>
  Object.entries(MOVED).map(([entry, [flag]], index) => {
    const folder = `deployed-${major}-${index}`;
    const runIn = (name) => ({ args: [flag, 'importspec/auto', entry], folder: join(folder, name) });
    return {
      name: 'moved',
      group: 'moved',
      title: `${entry}, frozen, moved and read-only`,
      printsAlike: true,
      prepare: (binary, cwd) => deploy(binary, cwd, entry, folder),
      runs: { 'in place': runIn('in-place'), moved: runIn('moved') },
      ratios: [ratio('moved', 'in place')],
    };
  });

export const works = (major) => [
  ...toolWorks(),
  ...editWorks(major),
  ...runnerWorks(),
  ...theTen(major),
  ...scripts('eight', EIGHT),
  ...scripts('barrels', BARRELS),
  ...scripts('own', OWN),
  ...moved(major),
  {
    name: 'auto-empty',
    title: 'An empty CommonJS program, by --require',
    rounds: 2,
    runs: { node: ['empty.cjs'], warm: [...REQUIRE, 'empty.cjs'] },
    ratios: [ratio('warm', 'node', 1.15)],
  },
  folders('main.js', 'all needed'),
  folders('few.js', 'one name needed'),
  {
    name: 'auto-empty',
    title: 'An empty program under auto',
    rounds: 2,
    runs: { node: ['empty.js'], warm: [...AUTO, 'empty.js'] },
    ratios: [ratio('warm', 'node', major >= 24 ? 1.1 : undefined)],
  },
  {
    name: 'auto-specs',
    title: 'Files with four specs each, under auto',
    rounds: 1 / 3,
    runs: { 'node 500': ['plain-500/main.js'], 'warm 500': autoAtScale(500), 'warm 5000': autoAtScale(5000) },
    ratios: [
      ratio('warm 500', 'node 500', major >= 24 ? 1 : undefined),
      ratio('warm 5000', 'warm 500', 11),
      ratio('warm 5000', 'warm 500', 11, 'cache'),
    ],
  },
  {
    name: 'empty',
    title: 'An empty program',
    rounds: 2,
    runs: underEach('empty.js'),
    ratios: [
      ratio('importspec', 'hooks', 1.1),
      ratio('importspec', 'import-in-the-middle', 1),
      ratio('importspec', 'tsx', 1),
      ratio('importspec', 'node'),
    ],
  },
  {
    name: 'unused',
    title: '640 modules and no spec (lodash-es)',
    runs: underEach('whole.js'),
    ratios: [
      ratio('importspec', 'hooks', 1.05),
      ratio('importspec', 'hooks', 1.05, 'memory'),
      ratio('importspec', 'node'),
    ],
  },
  threeNames('lodash-es', major === 24 ? 0.55 : undefined),
  threeNames('date-fns'),
  ...Object.keys(KEPT).map((name) => ({
    name: 'kept',
    title: `Two names from ${name}, of which little or nothing can be left out`,
    rounds: 1 / 2,
    runs: { node: under('node', `${name}-barrel.js`), importspec: under('importspec', `${name}-spec.js`) },
    ratios: [ratio('importspec', 'node', major >= 26 ? 1.2 : undefined)],
  })),
  {
    name: 'shapes',
    title: 'Shapes that are hard to plan, each at one size and at ten times that',
    rounds: 1 / 5,
    runs: Object.fromEntries(
      Object.entries(SHAPES).flatMap(([name, [size]]) =>
        [size, size * 10].map((n) => [`${name} ${n}`, under('importspec', `${name}-${n}/main.mjs`)]),
      ),
    ),
    ratios: Object.entries(SHAPES).map(([name, [size]]) => ratio(`${name} ${size * 10}`, `${name} ${size}`, 10)),
  },
  {
    name: 'specs',
    title: '500 files with four specs each, over 50 targets',
    runs: {
      node: under('node', 'plain-500/main.js'),
      hooks: under('hooks', 'plain-500/main.js'),
      importspec: under('importspec', 'specs-500/main.js'),
      'all generated': under('importspec', 'modules-500/main.js'),
    },
    ratios: [ratio('importspec', 'hooks', 1.3), ratio('all generated', 'hooks')],
  },
  {
    name: 'scale',
    title: 'The same at ten times the size',
    rounds: 1 / 3,
    runs: Object.fromEntries(
      [500, 5000].flatMap((size) => [
        [`node ${size}`, under('node', `plain-${size}/main.js`)],
        [`importspec ${size}`, under('importspec', `specs-${size}/main.js`)],
      ]),
    ),
    // What the loader adds to plain Node is near zero on some releases, where a ratio of that would mean nothing.
    ratios: ['time', 'memory'].flatMap((field) => [
      ratio('importspec 5000', 'importspec 500', 11, field),
      ratio('node 5000', 'node 500', undefined, field),
    ]),
  },
  {
    name: 'lazy',
    title: 'A command that imports fastify and effect, and uses neither',
    runs: {
      'node, eager': under('node', 'cli-eager.js'),
      'node, no imports': under('node', 'cli-bare.js'),
      'no imports': under('importspec', 'cli-bare.js'),
      lazy: under('importspec', 'cli-lazy.js'),
    },
    ratios: [
      ratio('lazy', 'no imports', major >= 22 ? 1.3 : undefined),
      ratio('lazy', 'node, no imports'),
      ratio('lazy', 'node, eager'),
    ],
  },
  {
    name: 'calls',
    title: '100 million calls of an imported function',
    rounds: 1 / 2,
    runs: {
      native: under('node', 'call-native.js'),
      plain: under('importspec', 'call-plain.js'),
      generated: under('importspec', 'call-generated.js'),
    },
    // "Equal" cannot be measured more closely than the noise.
    ratios: [ratio('plain', 'native', 1.05, 'inner'), ratio('generated', 'native', 1.05, 'inner')],
  },
  {
    name: 'server',
    title: '100,000 import() calls of one specifier in a server',
    rounds: 1 / 7,
    runs: {
      plain: under('importspec', '--expose-gc', 'server-plain.js'),
      spec: under('importspec', '--expose-gc', 'server-spec.js'),
    },
    ratios: [
      // Both are near zero, where a ratio means nothing.
      { label: 'heap growth, spec - plain (MiB)', limit: 0.1, of: ({ spec, plain }) => spec.heap - plain.heap },
      ratio('spec', 'plain', undefined, 'memory'),
    ],
  },
  {
    name: 'command',
    title: 'check and types on 2,000 files',
    rounds: 1 / 2,
    runs: {
      node: under('node', 'plain-2000/main.js'),
      check: command('check', 'specs-2000/main.js'),
      types: command('types', '--project', 'specs-2000'),
    },
    ratios: [ratio('check', 'node', 2), ratio('types', 'node', 2)],
  },
  {
    name: 'editing',
    title: 'fix and eject on a fresh copy of 2,000 files: with 20 cycles to cure, and with 8,000 specs',
    rounds: 1 / 5,
    runs: {
      'check, cycles': onCopy('broken-2000', 'check'),
      fix: onCopy('broken-2000', 'fix'),
      'check, specs': onCopy('specs-2000', 'check'),
      eject: onCopy('specs-2000', 'eject'),
    },
    ratios: [ratio('fix', 'check, cycles', 3), ratio('eject', 'check, specs', 3)],
  },
  {
    name: 'editor',
    title:
      'The language server on 2,000 files, in ms: the first diagnostics, and those after a keystroke in an importer and in a target',
    rounds: 1 / 5,
    prepare: writeDeclarations,
    runs: {
      check: command('check', '--project', 'specs-2000'),
      server: [join(import.meta.dirname, 'editor.mjs'), 'specs-2000'],
    },
    ratios: Object.entries({ first: 1.5, importer: 0.05, target: 0.05 }).map(([field, limit]) => ({
      label: `${field} / check`,
      limit,
      of: ({ server, check }) => server[field] / check.time,
    })),
  },
  {
    name: 'editor-heap',
    title: 'The heap of that server over 10,000 edits',
    rounds: 1 / 100,
    prepare: writeDeclarations,
    runs: { server: [join(import.meta.dirname, 'editor.mjs'), 'specs-2000', 'heap'] },
    ratios: [{ label: 'growth (MiB)', limit: 1, of: ({ server }) => server.growth }],
  },
  {
    name: 'routes',
    title: '200 import() calls, each of a file that takes one name from a barrel of 1,000',
    rounds: 1 / 3,
    runs: {
      node: ['routes/main.js'],
      first: asFirstRun({ args: [...AUTO, 'routes/main.js'] }),
      warm: [...AUTO, 'routes/main.js'],
    },
    ratios: [ratio('first', 'node', 5), ratio('warm', 'node')],
  },
  {
    name: 'peers',
    title: 'Finding the cycles of 2,000 files without specs: where there is none, and where all form one',
    rounds: 1 / 5,
    runs: Object.fromEntries(
      ['plain', 'cycle'].flatMap((shape) => {
        const entry = `${shape}-2000/main.js`;
        const peer = (path, ...args) => ({ args: ['--require', './memory.cjs', path, ...args], mayFail: true });
        return Object.entries({
          node: under('node', entry),
          check: command('check', entry),
          madge: peer('../node_modules/madge/bin/cli.js', '--circular', entry),
          dpdm: peer('../node_modules/dpdm/lib/bin/dpdm.js', '--no-tree', '--no-progress', entry),
          oxlint: peer(
            '../../node_modules/oxlint/bin/oxlint',
            '--import-plugin',
            '-A',
            'all',
            '-W',
            'import/no-cycle',
            '--silent',
            `${shape}-2000`,
          ),
        }).map(([name, run]) => [`${name}, ${shape}`, run]);
      }),
    ),
    ratios: ['plain', 'cycle'].flatMap((shape) =>
      ['node', 'madge', 'dpdm', 'oxlint'].map((name) =>
        ratio(`check, ${shape}`, `${name}, ${shape}`, name === 'node' ? 2 : undefined),
      ),
    ),
  },
  {
    name: 'built',
    title: 'Built output of 500 files with four specs each, which take plain names',
    runs: { 'by hand': under('node', 'plain-500/main.js'), built: under('node', 'built-specs-500/main.js') },
    ratios: [ratio('built', 'by hand', 1.05)],
  },
  {
    name: 'size',
    title: 'Bundles by esbuild, minified',
    rounds: 1 / 100,
    runs: {
      plain: ['size.js', 'plain-500/all.js'],
      specs: ['size.js', 'specs-500/all.js'],
      'by hand': ['size.js', 'by-hand.js'],
      generator: ['size.js', 'generator/main.js'],
      'built generator': ['size.js', 'built-generator/main.js'],
    },
    ratios: [
      ratio('specs', 'plain', 1, 'bytes'),
      ...['generator', 'built generator'].map((name) => ({
        label: `${name} - by hand (KB, gzipped)`,
        limit: 3,
        of: (runs) => (runs[name].gzipped - runs['by hand'].gzipped) / 1000,
      })),
    ],
  },
  {
    name: 'plugin',
    title: 'A Vite build of 2,000 files without specs',
    runs: { alone: ['vite-build.js'], 'with the plugin': ['vite-build.js', 'plugin'] },
    ratios: [ratio('with the plugin', 'alone', 1.1)],
  },
  {
    name: 'eslint',
    title: 'ESLint on 2,000 files without specs',
    runs: { alone: ['lint.js'], 'with the plugin': ['lint.js', 'plugin'] },
    ratios: [ratio('with the plugin', 'alone', 1.1)],
  },
  ...['--turbopack', '--webpack'].map((flag) => {
    const build = (env) => ({
      args: ['../../node_modules/next/dist/bin/next', 'build', flag],
      folder: 'site',
      env: { NEXT_TELEMETRY_DISABLED: '1', ...env },
      before: (cwd) => rmSync(join(cwd, 'site/.next'), { recursive: true, force: true }),
    });
    return {
      name: 'next',
      title: `next build ${flag} of 2,000 files without specs`,
      rounds: 1 / 3,
      runs: { alone: build({}), 'with the plugin': build({ PLUGIN: '1' }) },
      ratios: [ratio('with the plugin', 'alone', 1.1)],
    };
  }),
];
