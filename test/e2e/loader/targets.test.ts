import assert from 'node:assert/strict';
import { testCases } from '../../support/cases.js';
import { lacking, slowTest, test } from '../../support/harness.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';
import { random } from '../../support/random.js';

/** Prints the specifiers for which a prefixed :all differs from Node's own namespace. */
const COMPARE = `
for (const specifier of process.argv.slice(2)) {
  const ours = await import(specifier + '?use=:all&prefix=p_');
  const own = await import(specifier);
  const names = Object.keys(own).filter((name) => !['default', '__esModule', 'module.exports'].includes(name));
  const same = Object.keys(ours).length === names.length && names.every((n) => 'p_' + n in ours && Object.is(ours['p_' + n], own[n]));
  if (!same) console.log(specifier, Object.keys(ours), names);
}
console.log('compared', process.argv.length - 2);`;

async function compareWithNode(files, specifiers) {
  const app = project({ ...files, 'compare.mjs': COMPARE });
  assert.equal(await app.output(['compare.mjs', ...specifiers]), `compared ${specifiers.length}`);
}

slowTest("a prefixed :all equals Node's namespace for real packages", () =>
  compareWithNode({}, [
    ...'lodash-es date-fns date-fns/locale ramda es-toolkit es-toolkit/compat effect zod uuid immer'.split(' '),
    ...'rxjs rxjs/operators graphql yaml semver fastify meriyah get-tsconfig import-in-the-middle'.split(' '),
    ...'node:fs node:fs/promises path node:process node:events node:worker_threads node:test'.split(' '),
  ]),
);

test('stars follow the rules of the language', async () => {
  const files = {
    'self.js': `export * from './self.js'; ${constants('s')}`,
    'ping.js': `export * from './pong.js'; ${constants('ping')}`,
    'pong.js': `export * from './ping.js'; ${constants('pong')} export default 1;`,
    'one.js': constants('shared', 'clash'),
    'via.js': "export { shared } from './one.js'; export const clash = 2, other = 3;",
    'both.js': "export * from './one.js'; export * from './via.js';",
    'shadow.js': "export * from './both.js'; export const clash = 'mine';",
    'hops.js': "export * from './c.cjs'; export * from 'dep/sub'; export * from 'node:os';",
    'c.cjs': 'exports.fromCJS = 1;',
    'node_modules/dep/package.json': { exports: { './sub': { require: './no.cjs', import: './sub.mjs' } } },
    'node_modules/dep/sub.mjs': "export * from './inner.js';",
    'node_modules/dep/inner.js': 'exports.inner = 1;',
  };
  await compareWithNode(files, ['./self.js', './ping.js', './pong.js', './both.js', './shadow.js', './hops.js']);
  await project(files).expect({
    './both.js?use=/./': ['shared', 'other'],
    './both.js?use=shared': { shared: 'shared' },
    './both.js?use=clash': ['NOT_EXPORTED', /Two of its `export \*`/],
    './shadow.js?use=clash': { clash: 'mine' },
    './ping.js?use=default': ['NOT_EXPORTED', /"default"/],
  });
});

test('random graphs of stars give the names that Node can import', async () => {
  const { below, some, chance } = random(7);
  const files = {};
  for (let graph = 0; graph < 40; graph++) {
    for (let file = 0; file < 5; file++) {
      const own = [...new Set(some(['a', 'b', 'c', 'd'], 2))];
      const stars = Array.from({ length: below(3) }, () => `export * from './${graph}-${below(5)}.js';`);
      const shared = chance(40) ? "export { same } from './same.js'; export * as ns from './same.js';" : '';
      files[`${graph}-${file}.js`] = `${stars.join('')}${shared}${own.map((n) => `export const ${n} = {};`).join('')}`;
    }
  }
  // By name, in a process of its own: V8 puts a few ambiguous names in a namespace that it refuses to link.
  const oracle = `const found = [];
    for (const file of ${JSON.stringify(Object.keys(files))}) {
      const names = [];
      for (const name of ['a', 'b', 'c', 'd', 'ns', 'same']) {
        const source = 'export {' + name + '} from "' + import.meta.resolve('./' + file) + '"';
        await import('data:text/javascript,' + source).then(() => names.push('p_' + name), () => {});
      }
      found.push(['./' + file + '?use&prefix=p_', names]);
    }
    console.log(JSON.stringify(Object.fromEntries(found)));`;
  const app = project({ ...files, 'same.js': 'export const same = {};', 'oracle.js': oracle });
  await app.expect(JSON.parse(await app.output('oracle.js', [])));
});

test('a target may re-export through specs, also in a loop', () =>
  project({
    'base.js': constants('a', 'b'),
    'renamed.js':
      "export * from './base.js?use=a&prefix=x_'; export { b } from './base.js?use'; export * from 'lodash?use=noop';",
    'twice.js': "export * from './renamed.js'; export { a as x_a } from './base.js';",
    'p.js': `export * from './q.js?use&prefix=q_'; ${constants('p')}`,
    'q.js': `export * from './p.js?use&prefix=p_'; ${constants('q')}`,
    'r.js': `export * from './s.js?use'; export * from './t.js?use'; ${constants('r')}`,
    's.js': `export * from './r.js?use'; export * from './t.js?use'; ${constants('s')}`,
    't.js': `export * from './r.js?use'; export * from './s.js?use'; ${constants('t')}`,
  }).expect({
    './renamed.js?use=:all': { x_a: 'a', b: 'b', noop: 'function' },
    './twice.js?use=:all': ['x_a', 'b', 'noop'],
    './p.js?use=:all': ['LIMIT', /without end/],
    './p.js': ['LIMIT', /without end/],
    './r.js?use=:all': ['r', 's', 't'],
  }));

test('every form of export is found, in a source of any size', () =>
  compareWithNode(
    {
      'forms.js': `export const a = 1, b = (2, 3), { c, d: [e = 1, ...f], ...g } = { d: [] };
        export let h = /['"]/, i = \`\${'}'}\`; export function* j() {} export async function k() {} export class L {}
        export var \\u006d = 1; export * as ns from 'node:os'; // export const no = 1`,
      'large.js': `export const first = 1; /*${'x'.repeat(4_500_000)}*/ export const last = 2;`,
      'typeless/package.json': {},
      'typeless/cjs.js': 'exports.a = 1;',
    },
    ['./forms.js', './large.js', './typeless/cjs.js'],
  ));

test('a .js file with ESM syntax and no type field is what Node makes of it', async () => {
  const app = project({
    'lib/package.json': {},
    'lib/esm.js': constants('a'),
    'cjs/package.json': { type: 'commonjs' },
    'cjs/esm.js': constants('a'),
  });
  const flags = ['--no-warnings', ...LOADER];
  const [plain, spec, badSpec] = await app.importEach(
    ['./lib/esm.js', './lib/esm.js?use', './cjs/esm.js?use=a'],
    flags,
  );
  assert.deepEqual(spec, plain);
  assert.equal(badSpec.code, 'SyntaxError');
});

test('exports with unusual names are reachable', async () => {
  const names = ['static', 'delete', 'a b', "it's", '0', '__proto__', 'x"\\\n\u2028${y}', 'é😀'];
  const app = project({
    'm.js': names.map((name, i) => `const v${i} = ${i}; export { v${i} as ${JSON.stringify(name)} };`).join('\n'),
    'm.cjs': names
      .map((name, i) => `Object.defineProperty(exports, ${JSON.stringify(name)}, { value: ${i} });`)
      .join('\n'),
    'm.json': `{${names.map((name, i) => `${JSON.stringify(name)}: ${i}`).join()}}`,
    'main.js': `import { 'p it\\'s' as x, "p a\\u0020b" as y } from './m.js?use&prefix=p '; console.log(x, y);`,
  });
  const list = names.map((name) => encodeURIComponent(JSON.stringify(name))).join();
  const expected = Object.fromEntries(names.map((name, i) => [name, i]));
  await app.expect(Object.fromEntries(['js', 'cjs', 'json'].map((type) => [`./m.${type}?use=${list}`, expected])));
  assert.equal(await app.output(), '3 2');
});

test('plain exports stay live and keep their identity', async () => {
  const app = project({
    'counter.js': 'export let count = 0; export const bump = () => count++; export class K { static s = 1 }',
    'main.js': `import { c_count, c_bump, c_K } from './counter.js?use&prefix=c_';
      import * as ns from './counter.js?use&suffix=_'; import { K } from './counter.js';
      c_bump(); console.log(c_count, ns.count_, c_K === K, ns.K_.s);`,
  });
  assert.equal(await app.output(), '1 1 true 1');
});

test('CommonJS: listed names come from module.exports, and patterns from the lexer', () =>
  project({
    'hidden.cjs':
      "module.exports = Object.assign(Object.create({ inherited: 1 }), { ['a' + 1]: 2, empty: undefined });",
    'seen.cjs': "exports.__esModule = true; exports.a = 1; exports['b'.trim()] = 2; if (false) exports.never = 1;",
    'getter.cjs': `const dep = { get boom() { console.error('ran'); throw new Error('boom'); } }; exports.ok = 1;
      Object.defineProperty(exports, 'boom', { enumerable: true, get: function () { return dep.boom; } });`,
    'null.cjs': 'module.exports = null;',
  }).expect({
    './hidden.cjs?use=a1,inherited,empty': { a1: 2, inherited: 1, empty: 'undefined' },
    './hidden.cjs?use=a2,nope': [
      'NOT_EXPORTED',
      /"a2" is not a property of module\.exports\. Did you mean "a1"\? "nope"/,
    ],
    './hidden.cjs?use=toString': ['NOT_EXPORTED', /"toString"/],
    './hidden.cjs?use=:all': ['NAMES_UNKNOWN', /List the names.*&probe/],
    './seen.cjs?use': { a: 1, never: 'undefined' },
    './seen.cjs?use=/^a/,b': { a: 1, b: 2 },
    './seen.cjs?use=default': { default: { __esModule: true, a: 1, b: 2 } },
    './seen.cjs?use=a,!b': ['a'],
    './seen.cjs?use=a,!nope': ['NOT_EXPORTED', /"nope"/],
    './getter.cjs?use=ok': { ok: 1 },
    './null.cjs?use=a': ['NOT_EXPORTED', /"a"/],
    'lodash?use=debounce,VERSION(as=v),!VERSION': { debounce: 'function' },
  }));

test('CommonJS functions are not bound', async () => {
  const app = project({
    'm.cjs': "'use strict'; exports.self = function () { return this; };",
    'main.js': "import m, { self } from './m.cjs?use'; console.log(self === m.self, self());",
  });
  assert.equal(await app.output(), 'true undefined');
});

test('CommonJS re-exports are resolved as require would', () => {
  const star = (specifier) => `__exportStar(require('${specifier}'), exports);`;
  return compareWithNode(
    {
      'package.json': {},
      'index.cjs': `function __exportStar(from, to) { for (const key of Object.keys(from)) if (key !== 'promises') to[key] = from[key]; }
        ${['./dir', './bare', 'dual', 'node:os', './data.json', './odd', './index.cjs'].map(star).join('\n')}
        if (false) { ${star('./missing')} }`,
      'dir/index.js': 'exports.fromDir = 1;',
      'bare.js': 'exports.fromBare = 1;',
      'data.json': { fromJSON: 1 },
      'odd.js': 'var s = 1; s++ / 2; exports.odd = `${"}"}`;',
      'node_modules/dual/package.json': { exports: { import: './no.mjs', require: './yes.cjs' } },
      'node_modules/dual/yes.cjs': 'exports.fromDual = 1;',
    },
    ['./index.cjs'],
  );
});

test('JSON offers its top-level keys, with or without its attribute', async () => {
  const app = project({
    'd.json': { name: 'x', 'a-b': [1], list: [], default: 'key' },
    'list.json': [1, 2],
    'bad.json': '{ "a": ',
    'main.js': `import { name } from './d.json?use'; import whole, { list } from './d.json?use' with { type: 'json' };
      console.log(name, list === whole.list, (await import('./d.json?use=name', { with: { type: 'json' } })).name);`,
  });
  assert.equal(await app.output('main.js', ['--no-warnings', ...LOADER]), 'x true x');
  assert.equal(await app.output('main.js', [...TSX, ...LOADER]), 'x true x');
  await app.expect({
    './d.json?use&case=camel': { name: 'x', aB: [1], list: [] },
    './d.json?use=nam': ['NOT_EXPORTED', /Did you mean "name"/],
    './list.json?use=default': { default: [1, 2] },
    './bad.json?use=a': ['SyntaxError', /bad\.json/],
  });
});

const TYPESCRIPT = {
  'shapes.ts': `import type { ExportMenu } from 'importspec';
    export interface Shape { size: number }
    export type Name = string;
    export declare const ambient: number;
    export namespace Types { export type T = 1 }
    export type * from './more.ts';
    export const area = <T extends Shape>(shape: T): number => shape.size, table: Map<string, number> = new Map<string, number>();
    export class Circle implements Shape { size: number = 2 }
    export const exportMenu = { tags: { round: ['Circle'] as const } } satisfies ExportMenu;`,
  'more.ts': 'export const more: number = 1;',
  'bad.ts': 'type T = 1;\n\nexport const a: T = 1;\nexport const exportMenu = {\n  defaults: ["nope"],\n};',
  'main.ts': `import { area, type Shape } from './shapes.ts?use';
    import { s_Circle } from './shapes.ts?use=:round&prefix=s_';
    import type { Name } from './shapes.ts?use=nonsense';
    const shape: Shape = new s_Circle(); console.log(area(shape));`,
};

async function checkTypeScript(flags) {
  const app = project(TYPESCRIPT);
  assert.equal(await app.output('main.ts', flags), '2');
  await app.expect(
    {
      './shapes.ts?use': ['area', 'table', 'Circle'],
      './shapes.ts?use=Shape': ['NOT_EXPORTED', /"Shape"/],
      './bad.ts?use': ['MENU', /bad\.ts:5\)/],
    },
    flags,
  );
}

test('TypeScript under tsx offers only values', () => checkTypeScript([...TSX, ...LOADER]));

test("TypeScript under Node's type stripping offers only values", { skip: lacking('stripping of namespaces') }, () =>
  checkTypeScript([...(!lacking('type stripping') ? [] : ['--experimental-strip-types', '--no-warnings']), ...LOADER]),
);

test('under tsx, targets resolve as tsx resolves them', async () => {
  const app = project({
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } },
    'lib/index.ts': "export * from './a'; export enum Colour { Red }",
    'lib/a.ts': 'export const a: number = 1;',
    'old.cts': "export const x: number = 1; export const y = 2; export const exportMenu = { defaults: ['x'] };",
    'main.ts': `import { a } from './lib/a.js?use'; import * as lib from '@/index?use&prefix=l_'; import * as old from './old.cts?use';
      console.log(a, Object.keys(lib).join(), JSON.stringify({ ...old }));`,
  });
  assert.equal(await app.output('main.ts', [...TSX, ...LOADER]), '1 l_Colour,l_a {"x":1}');
});

test("Node's own errors, and users', pass through", async () => {
  const app = project({
    'lexes.js': 'export const = 1;',
    'unlexable.js': 'export const a = `;',
    'throws.js': "export const a = 1; throw Object.assign(new Error('mine'), { code: 'MINE' });",
    'throws.cjs': "throw Object.assign(new Error('mine'), { code: 'MINE' });",
    'missing.js': "import { a } from './nope.js?use';",
    'broken.js': "import { a } from './unlexable.js?use';",
    'attribute.js': "import { a } from './throws.js?use' with { type: 'json' };",
  });
  await app.expect({
    './nope.js?use=a': ['ERR_MODULE_NOT_FOUND', /nope\.js' imported from .*import-each\.mjs/],
    'no-such-package?use': ['ERR_MODULE_NOT_FOUND', /'no-such-package' imported from .*import-each\.mjs/],
    './missing.js': ['ERR_MODULE_NOT_FOUND', /imported from .*missing\.js/],
    'node:nope?use': ['ERR_UNKNOWN_BUILTIN_MODULE', /node:nope/],
    './lexes.js?use=a': ['SyntaxError', /Unexpected token/],
    './unlexable.js?use=a': ['SyntaxError', /./],
    './broken.js': ['SyntaxError', /./],
    './throws.js?use=a': ['MINE', /^mine$/],
    './throws.cjs?use=a': ['MINE', /^mine$/],
  });
  assert.match(await app.failure('attribute.js'), /ERR_IMPORT_(ATTRIBUTE|ASSERTION)_TYPE/);
});

testCases('targets');
