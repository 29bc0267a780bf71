import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Resolver } from '../../src/disk/resolver.js';
import { memoryDisk } from '../support/memory.js';

const MAIN = 'file:///app/src/main.js';
const short = (url) => url?.replace('file:///app/', '');

test('a search records each look, also one whose answer was known', () => {
  const disk = memoryDisk({
    'store/p/package.json': { exports: './a.js' },
    'store/p/a.js': '',
    'node_modules/p': { target: 'store/p' },
  });
  const resolver = new Resolver(disk, ['import']);
  for (let round = 0; round < 2; round++) {
    const looks = new Set();
    assert.equal(short(disk.record(looks, () => resolver.import('p', MAIN))), 'store/p/a.js');
    assert.deepEqual([...looks].map(short).toSorted(), [
      'at node_modules/',
      'at node_modules/p/',
      'at node_modules/p/a.js',
      'at src/node_modules/',
      'node_modules/p/package.json',
      'package.json',
      'scope src/',
    ]);
  }
});

test("a package's types are found as TypeScript finds them", () => {
  const packages = {
    field: { types: 'lib/x.d.ts' },
    beside: { main: 'lib/x.js' },
    mapped: { exports: { '.': { types: './lib/x.d.ts', default: './x.js' }, './*': './lib/*.js' } },
    versioned: { types: 'x.d.ts', typesVersions: { '*': { '*': ['lib/*'] } } },
    '@types/scope__bare': { types: 'lib/x' },
  };
  const files = Object.entries(packages).flatMap(([name, manifest]) => [
    [`node_modules/${name}/package.json`, manifest],
    [`node_modules/${name}/lib/x.d.ts`, ''],
  ]);
  const resolver = new Resolver(memoryDisk({ ...Object.fromEntries(files), 'node_modules/@scope/bare/index.js': '' }), [
    'types',
  ]);
  for (const specifier of ['field', 'beside', 'mapped', 'mapped/x', 'versioned', 'versioned/x', 'field/lib/x.js'])
    assert.equal(short(resolver.types(specifier, MAIN)), `node_modules/${specifier.split('/')[0]}/lib/x.d.ts`);
  assert.equal(short(resolver.types('@scope/bare', MAIN)), 'node_modules/@types/scope__bare/lib/x.d.ts');
  assert.equal(resolver.types('missing', MAIN), undefined);
});
