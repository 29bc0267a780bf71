// Whatever changes between two runs, the run with the cache gives what one without it does.
import assert from 'node:assert/strict';
import { existsSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { AUTO, autoProject, settle } from '../../support/auto.js';
import { slowTest, test } from '../../support/harness.js';
import { random } from '../../support/random.js';

const leaf = (name, value) => `note('${value}'); export const ${name} = '${value}';`;
const barrel = (first, second) =>
  `export { x as a } from './${first}.js'; export { x as b } from './${second}.js'; export * from './c.js'; export * from './d.js';`;

const copyOf = (folder, mark, manifest = {}) => ({
  [`${folder}/package.json`]: { name: 'lib', type: 'module', main: 'index.js', sideEffects: false, ...manifest },
  [`${folder}/index.js`]: barrel('p', 'q'),
  [`${folder}/other.js`]: barrel('q', 'p'),
  ...Object.fromEntries(['p', 'q'].map((file) => [`${folder}/${file}.js`, leaf('x', file + mark)])),
  ...Object.fromEntries(['c', 'd'].map((file) => [`${folder}/${file}.js`, leaf(file, file + mark)])),
});

const USERS = {
  'src/package.js': "import { a, c } from 'lib'; export default [a, c];",
  'src/linked.js': "import { b } from 'linked'; export default b;",
  'src/local.js': "import { a, d } from '../local/index.js'; export default [a, d];",
  'src/alias.js': "import { a } from '#alias'; export default a;",
  'src/spec.js': "import * as all from 'lib?use=/[acz]/'; export default { ...all };",
  'src/names.js': "import { old } from 'old'; export default old;",
  'src/required.cjs': "module.exports = [require('old').old, require('old/sub'), require('./near')];",
  'src/typed.js': "import kind from '../typed/kind.js'; export default [kind, globalThis.kind];",
};

const own = (alias) => ({ type: 'module', imports: { '#alias': alias } });
const FILES = {
  ...USERS,
  ...copyOf('node_modules/lib', 0),
  ...copyOf('local', 'L'),
  ...copyOf('store/1', 'S1'),
  ...copyOf('store/2', 'S2'),
  'package.json': own('./local/index.js'),
  'node_modules/old/index.js': "exports.old = 'old';",
  'node_modules/old/sub.json': '"json"',
  'src/near.json': '"json"',
  'typed/package.json': {},
  'typed/kind.js': 'globalThis.kind = typeof module;',
  'hooks.js': "export const resolve = (name, context, next) => next(name.replace(/^lib$/, 'linked'), context);",
  'loader.js': "import { register } from 'node:module'; register('./hooks.js', import.meta.url);",
  'main.js': `const ran = []; globalThis.note = (name) => ran.push(name);
    for (const file of ${JSON.stringify(Object.keys(USERS))})
      console.log(file, await import('./' + file).then((module) => module.default, (error) => error.code ?? error.name), ran.splice(0).join());`,
};

function changesTo(app, { pick, below }, flags) {
  const folder = () => pick(['node_modules/lib', 'local', 'store/1', 'store/2']);
  const toggle = (name, content) =>
    existsSync(app.path(name)) ? rmSync(app.path(name)) : app.write({ [name]: content });
  const editManifest = (at, fields) =>
    app.write({ [`${at}/package.json`]: { ...JSON.parse(app.read(`${at}/package.json`)), ...fields } });
  const toggleFlag = (flag) => flags.delete(flag) || flags.add(flag);
  const keepingTime = (name, edit) => {
    const { atime, mtime } = statSync(app.path(name));
    app.write({ [name]: edit(app.read(name)) });
    utimesSync(app.path(name), atime, mtime);
  };
  return {
    'a barrel, to the same size and time': () =>
      keepingTime(`${folder()}/index.js`, (text) =>
        text.replace(/\/[pq]\./g, (name) => (name === '/p.' ? '/q.' : '/p.')),
      ),
    'an importer, to the same size and time': () =>
      keepingTime('src/linked.js', (text) => text.replace(/\b[ab]\b/g, (name) => (name === 'a' ? 'b' : 'a'))),
    'a barrel gets a statement': () =>
      app.write({ [`${folder()}/index.js`]: barrel('p', 'q') + pick(["note('barrel');", '']) }),
    'a name moves between leaves': () => {
      const [at, [first, second]] = [folder(), pick(['cd', 'dc', 'zc'])];
      app.write({ [`${at}/c.js`]: leaf(first, 'in c'), [`${at}/d.js`]: leaf(second, 'in d') });
    },
    'a leaf is removed or added': () => toggle(`${folder()}/q.js`, leaf('x', 'new q')),
    'a file that require prefers': () =>
      toggle(pick(['node_modules/old/sub.js', 'node_modules/old.js']), "module.exports = { old: 'js' };"),
    'a file is renamed': () => {
      const names = ['src/near.json', 'src/near.txt'].map(app.path);
      renameSync(...(existsSync(names[0]) ? names : names.toReversed()));
    },
    'CommonJS names': () =>
      app.write({
        'node_modules/old/index.js': pick(["exports['o' + 'ld'] = 1;", 'exports.old = 2;', 'exports.new = 3;']),
      }),
    exports: () =>
      editManifest(pick(['node_modules/lib', 'store/1']), {
        exports: pick(['./other.js', { dev: './other.js', default: './index.js' }, undefined]),
      }),
    imports: () =>
      app.write({
        'package.json': own(pick(['./local/other.js', 'lib', 'lib?use=b(as=a)', { dev: 'linked', default: 'lib' }])),
      }),
    type: () => app.write({ 'typed/package.json': { type: pick(['module', 'commonjs']) } }),
    sideEffects: () => editManifest(folder(), { sideEffects: pick([true, false, ['./q.js'], ['d.js']]) }),
    'an upgrade': () => {
      rmSync(app.path('node_modules/lib'), { recursive: true });
      app.write(copyOf('node_modules/lib', below(10), { main: pick(['index.js', 'other.js']) }));
    },
    'a nearer copy': () =>
      existsSync(app.path('src/node_modules'))
        ? rmSync(app.path('src/node_modules'), { recursive: true })
        : app.write({
            ...copyOf('src/node_modules/lib', 'N'),
            'src/node_modules/old/index.js': "exports.old = 'near';",
          }),
    'a symlink': () => {
      rmSync(app.path('node_modules/linked'), { force: true });
      symlinkSync(app.path(`store/${1 + below(2)}`), app.path('node_modules/linked'), 'junction');
    },
    conditions: () => toggleFlag('--conditions=dev'),
    'a loader': () => toggleFlag('--import=./loader.js'),
  };
}

const SEEDS = process.env.IMPORTSPEC_TEST_SEEDS?.split(',').map(Number) ?? [1, 2];

for (const seed of SEEDS) {
  (seed === SEEDS[0] ? test : slowTest)(
    `after any change, a warm run equals one without the cache (seed ${seed})`,
    async () => {
      const dice = random(seed);
      const app = await autoProject(FILES);
      const flags = new Set(['--no-warnings']);
      const changes = changesTo(app, dice, flags);
      changes['a symlink']();
      const run = (env) => app.output('main.js', [...flags, ...AUTO], env);
      const done = [];
      const outputs = new Set();
      const order = Object.keys(changes).map((name) => [dice.below(1000), name]);
      for (const [, name] of [[], ...order.toSorted(([a], [b]) => a - b)]) {
        changes[name]?.();
        done.push(name);
        // Only a file that has been left alone for a moment is cached; one that has just changed must be noticed too.
        if (dice.chance(80)) await settle();
        const [warm, off] = await Promise.all([run(), run({ IMPORTSPEC_CACHE: 'off' })]);
        assert.equal(warm, off, `after ${done.join('; ')}`);
        outputs.add(off);
        // Most changes should meet a cache that is warm and in use.
        if (flags.size > 1 && dice.chance(60)) for (const flag of [...flags].slice(1)) flags.delete(flag);
      }
      assert.ok(outputs.size > 6, 'the changes have too little effect');
    },
  );
}
