// Twenty test files that take a few names from each of three packages, under Jest and under Vitest.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ratio, times } from './compare.mjs';

const INSTALLED = join(import.meta.dirname, 'node_modules');

/** For each name, its package and the import that a person would write to reach its own file. */
const NAMES = {
  addDays: ['date-fns', "{ addDays } from 'date-fns/addDays'"],
  format: ['date-fns', "{ format } from 'date-fns/format'"],
  isEmail: ['class-validator', "{ isEmail } from 'class-validator/cjs/decorator/string/IsEmail.js'"],
  isInt: ['class-validator', "{ isInt } from 'class-validator/cjs/decorator/typechecker/IsInt.js'"],
  of: ['rxjs', "{ of } from 'rxjs/internal/observable/of'"],
  map: ['rxjs', "{ map } from 'rxjs/internal/operators/map'"],
  chunk: ['es-toolkit', `{ chunk } from ${JSON.stringify(join(INSTALLED, 'es-toolkit/dist/array/chunk.mjs'))}`],
  sum: ['es-toolkit', `{ sum } from ${JSON.stringify(join(INSTALLED, 'es-toolkit/dist/math/sum.mjs'))}`],
  Option: ['effect', "* as Option from 'effect/Option'"],
  pipe: ['effect', "{ pipe } from 'effect/Function'"],
};

const DATES = "expect(format(addDays(new Date(2020, 0, 1), 1), 'd')).toBe('2');";
const SETS = {
  commonjs: {
    names: ['addDays', 'format', 'isEmail', 'isInt', 'of', 'map'],
    body: `${DATES} expect([isEmail('a@b.co'), isInt(1)]).toEqual([true, true]);
  of(1).pipe(map((n) => n + 1)).subscribe((n) => expect(n).toBe(2));`,
  },
  modules: {
    names: ['addDays', 'format', 'chunk', 'sum', 'Option', 'pipe'],
    body: `${DATES} expect(chunk([1, 2, 3], 2).map(sum)).toEqual([3, 3]);
  expect(pipe(Option.some(1), Option.getOrNull)).toBe(1);`,
  },
};

function testFile({ names, body }, style, at) {
  const packages = [...new Set(names.map((name) => NAMES[name][0]))];
  const fromBarrel = (from) => `{ ${names.filter((name) => NAMES[name][0] === from).join(', ')} } from '${from}'`;
  const clauses = style === 'deep' ? names.map((name) => NAMES[name][1]) : packages.map(fromBarrel);
  return `${clauses.map((clause) => `import ${clause};\n`).join('')}test('${at}', () => {\n  ${body}\n});\n`;
}

function suite(set, style) {
  const isESM = set === 'modules';
  const presets = isESM ? [] : [['@babel/preset-env', { targets: { node: 'current' } }]];
  const isAuto = style === 'auto';
  const jest = {
    cacheDirectory: '<rootDir>/node_modules/.cache/jest',
    transform: { '\\.js$': isAuto ? ['importspec/jest', { auto: true }] : 'babel-jest' },
    watchman: false,
  };
  const plugin = isAuto ? "import importspec from 'importspec/vite';\n" : '';
  const files = [
    ['package.json', JSON.stringify({ type: isESM ? 'module' : 'commonjs', babel: { presets }, jest })],
    [
      'vitest.config.mjs',
      `${plugin}export default { plugins: [${isAuto ? 'importspec({ auto: true })' : ''}], test: { globals: true } };`,
    ],
    ...times(20, (at) => [`t${at}.test.js`, testFile(SETS[set], style, at)]),
  ];
  return files.map(([name, text]) => [`suite-${set}-${style}/${name}`, text]);
}

const STYLES = ['barrels', 'deep', 'auto'];

export const SUITE_FILES = Object.fromEntries(
  Object.keys(SETS).flatMap((set) => STYLES.flatMap((style) => suite(set, style))),
);

const COMMANDS = {
  jest: (set) => [...(set === 'modules' ? ['--experimental-vm-modules'] : []), join(INSTALLED, 'jest/bin/jest.js')],
  vitest: () => [join(INSTALLED, 'vitest/vitest.mjs'), 'run'],
};

function work(runner, set) {
  const run = (style) => ({ folder: `suite-${set}-${style}`, args: COMMANDS[runner](set) });
  const first = { ...run('auto'), env: { IMPORTSPEC_CACHE: 'first-cache' } };
  first.before = (cwd) => rmSync(join(cwd, first.folder, 'first-cache'), { recursive: true, force: true });
  const packages = [...new Set(SETS[set].names.map((name) => NAMES[name][0]))].join(', ');
  return {
    name: `${runner}-${set}`,
    group: 'runners',
    title: `Twenty test files under ${runner}, on ${packages}`,
    rounds: 1 / 5,
    runs: { ...Object.fromEntries(STYLES.map((style) => [style, run(style)])), first },
    ratios: [ratio('auto', 'deep', 1.25), ratio('auto', 'barrels'), ratio('first', 'barrels')],
  };
}

export const runnerWorks = () =>
  Object.keys(COMMANDS).flatMap((runner) => Object.keys(SETS).map((set) => work(runner, set)));
