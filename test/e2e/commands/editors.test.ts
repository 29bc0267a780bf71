import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { test } from '../../support/harness.js';
import { SERVERS } from '../../support/language-servers.js';
import { project } from '../../support/project.js';

const FILES = {
  'package.json': { type: 'module', imports: { '#lazy/*': { types: './src/*', default: './dist/*?use&lazy' } } },
  'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', types: [], skipLibCheck: true } },
  'src/maths.ts': '\nexport function twice(n: number): number { return n * 2; }',
  'src/menu.ts':
    '\nexport const half = (n: number) => n / 2;\nexport const exportMenu = { generate: { made: () => 1 } };',
  'src/store.ts': 'export class Store {\n  put(key: string): void {}\n}',
  'src/plain.ts': "import { twice } from './maths.js?use';\ntwice(1);",
  'src/deep/lazy.ts': "import * as maths from '../maths.js?use&lazy';\nmaths.twice(1);",
  'src/listed.ts': "import { twice } from './maths.js?use=twice';\ntwice(1);",
  'src/aliased.ts': "import { twice } from '#lazy/maths.js';\ntwice(1);",
  'src/others.ts':
    "import { half, made } from './menu.js?use'; import { put } from './store.js?use&new=Store';\nhalf(made); put('');",
};

for (const [version, open] of Object.entries(SERVERS)) {
  test(`definition, hover, references and rename reach through a spec in TypeScript ${version}`, async () => {
    const app = project(FILES);
    assert.equal((await app.cli('types')).status, 0);
    assert.doesNotMatch(app.read('importspec-env.d.ts'), /#lazy/);
    const server = await open(app);
    const inSources = (places) => places.filter((place) => place.startsWith('src/'));
    try {
      for (const file of ['plain', 'deep/lazy', 'listed', 'aliased']) {
        assert.deepEqual(await server.definition(`src/${file}.ts`, 'twice(1)'), ['src/maths.ts:2'], file);
        assert.match(await server.hover(`src/${file}.ts`, 'twice(1)'), /twice\(n: number\): number/, file);
      }
      assert.deepEqual(await server.definition('src/others.ts', "put('')"), ['src/store.ts:2']);
      const renamed = ['aliased.ts:1', 'aliased.ts:2', 'deep/lazy.ts:2', 'maths.ts:2', 'plain.ts:1', 'plain.ts:2'].map(
        (at) => `src/${at}`,
      );
      const all = [...renamed, 'src/listed.ts:1', 'src/listed.ts:2'].toSorted();
      assert.deepEqual(inSources(await server.references('src/maths.ts', 'twice')), all);
      assert.deepEqual(inSources(await server.references('src/plain.ts', 'twice(1)')), all);
      assert.deepEqual(inSources(await server.rename('src/maths.ts', 'twice')), renamed);
      assert.deepEqual(await server.rename('src/menu.ts', 'half'), [
        'src/menu.ts:2',
        'src/others.ts:1',
        'src/others.ts:2',
      ]);
    } finally {
      server.close();
    }
  });
}

for (const [version, open] of Object.entries(SERVERS)) {
  test(`the declaration map takes TypeScript ${version} to a generator, a fallback and a renamed method`, async () => {
    const app = project({
      ...FILES,
      'src/env.ts': '// 🌍\r\nexport const exportMenu = {\r\n  fallback: ({ name }: { name: string }) => name,\r\n};',
      'src/main.ts': `import { c_made, c_half } from './menu.js?use&prefix=c_'; import { PORT } from './env.js?use';
        import { s_put } from './store.js?use=put&new=Store&prefix=s_'; import './menu.js?use=made(as=bare)';
        c_made + 1; PORT + ''; s_put(''); bare + 1; c_half(1);`,
    });
    assert.equal((await app.cli('types')).status, 0);
    const server = await open(app);
    const places = {
      'c_made +': 'menu.ts:3',
      'bare +': 'menu.ts:3',
      'PORT +': 'env.ts:3',
      "s_put('": 'store.ts:2',
      'c_half(': 'menu.ts:2',
    };
    try {
      for (const [use, place] of Object.entries(places)) {
        // For a renamed method, TypeScript 5 lists the import too.
        const found = (await server.definition('src/main.ts', use)).filter((each) => each !== 'src/main.ts:2');
        assert.deepEqual(found, [`src/${place}`], use);
      }
    } finally {
      server.close();
    }
  });
}

test('check reports what an editor leaves broken: a name in a list, and a file that has moved', async () => {
  const app = project({
    ...FILES,
    'src/aliased.ts': '',
    'src/plain.ts': '',
    'src/maths.ts': 'export function double() {}',
  });
  renameSync(app.path('src/store.ts'), app.path('src/shop.ts'));
  const { stdout } = await app.cli('check');
  assert.match(stdout, /^src\/listed\.ts:1:23: error ERR_IMPORTSPEC_NOT_EXPORTED/m);
  assert.match(stdout, /^src\/others\.ts:1:65: error ERR_MODULE_NOT_FOUND/m);
});
