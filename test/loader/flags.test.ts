import assert from 'node:assert/strict';
import { flagsOfConfiguration, joinOptions, parseFlags, splitOptions } from '../../loader/node/flags.js';
import { unknownAmong } from '../../loader/node/known-flags.js';
import { tooOldMessage } from '../../loader/node/versions.js';
import { test } from '../support/harness.js';

test('a flag is known by its name, its start or its feature, and any other is not', () => {
  const known = [
    '--no-deprecation',
    '--max_old_space_size=9',
    '--experimental-strip-types',
    '--env-file=a',
    '--import',
  ];
  const unknown = ['--experimental-package-map=a', '--no-experimental-require-module', '--importer', '--permission'];
  assert.deepEqual(unknownAmong(parseFlags([...known, ...unknown])), unknown);
});

test('a value belongs to its flag, after an equals sign or as the next word', () => {
  const flags = parseFlags(['--title', 'app', '--max_old_space_size=9', '--no-warnings', '-r', 'a=b']);
  assert.deepEqual(
    flags.map(({ name, value }) => [name, value]),
    [
      ['--title', 'app'],
      ['--max-old-space-size', '9'],
      ['--no-warnings', undefined],
      ['-r', 'a=b'],
    ],
  );
});

test('words survive being joined into NODE_OPTIONS and split again', () => {
  const words = ['--require', 'C:\\my "own" files\\a.cjs', '--title=a b'];
  assert.deepEqual(splitOptions(joinOptions(words)), words);
});

test('the options of a configuration file become flags', () => {
  const text = JSON.stringify({ nodeOptions: { import: ['a', 'b'], addons: false, 'max-http-header-size': 9 } });
  const words = flagsOfConfiguration(text).flatMap((flag) => flag.words);
  assert.deepEqual(words, ['--import=a', '--import=b', '--no-addons', '--max-http-header-size=9']);
});

test('the releases that are too old are those that package.json leaves out', async () => {
  const { satisfies } = await import('semver');
  const { engines } = require('../../package.json');
  for (const version of [
    '18.20.8',
    '20.18.3',
    '20.19.0',
    '20.20.2',
    '21.7.3',
    '22.12.0',
    '22.13.0',
    '23.0.0',
    '26.1.0',
  ])
    assert.equal(tooOldMessage(version) === undefined, satisfies(version, engines.node), version);
});
