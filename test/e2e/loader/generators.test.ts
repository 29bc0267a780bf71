import assert from 'node:assert/strict';
import { LOG } from '../../support/fixtures.js';
import { test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

test('two importers of one logger get their own names and levels', async () => {
  const app = project({
    'log.js': LOG,
    'a.js': "import { log } from './log.js?use&with.level=debug'; log('one');",
    'main.js':
      "import './a.js'; import { log, warn } from './log.js?use=log,log(as=warn,level=warn)'; log('two'); warn('three');",
  });
  assert.equal(await app.output(), 'a.js debug one\nmain.js info two\nmain.js warn three');
});

test('a generator runs once for each file, spec and name, after the target and onImport, and is not wrapped', async () => {
  const app = project({
    'm.js': `export const made = [];
      export const exportMenu = {
        defaults: ['g'],
        generate: { g({ name, as }) { console.log('generate', name, as, late); return made[made.push(() => {}) - 1]; }, h: () => 5 },
        onImport: ({ names, importer }) => console.log('onImport', names.join(), importer.split('/').pop()),
      };
      const late = await Promise.resolve('late');`,
    'main.js': `import { g } from './m.js?use'; import * as ns from './m.js?use'; import { h } from './m.js?use'; import { made } from './m.js';
      const again = await import('./m.js?use'); const other = await import('./m.js?use=g(as=x)&hook=false');
      console.log(g === made[0], ns.g === g, again.g === g, other.x === made[1], made.length, h);`,
  });
  assert.equal(await app.output(), 'onImport g main.js\ngenerate g g late\ngenerate g x late\ntrue true true true 2 5');
});

const ECHO = (params) => `export const plain = 1; export const exportMenu = { ${params}
  tags: { t: ['echo(a=tag,b=tag,c=tag)'], mixed: ['echo', 'plain'] }, generate: { echo: ({ args }) => args } };`;

test('arguments merge, and are JSON scalars where they parse as one', () =>
  project({ 'm.js': ECHO('') }).expect({
    './m.js?use=:t(c=item)&with.b=with&with.c=with': { echo: { a: 'tag', b: 'with', c: 'item' } },
    './m.js?use=echo(n=1,f=-1.5e2,t=true,z=null,s="007",u=007,flag,q="a,(b)",e=)': {
      echo: { n: 1, f: -150, t: true, z: null, s: '007', u: '007', flag: true, q: 'a,(b)', e: '' },
    },
    './m.js?use=echo&with.sum=1+1&with.odd=50%&with.amp=%26%2523&with.code=");throw 1//&with.obj={"a":1}': {
      echo: { sum: '1+1', odd: '50%', amp: '&%23', code: '");throw 1//', obj: '{"a":1}' },
    },
    './m.js?use=echo&with.__proto__=1': { echo: JSON.parse('{"__proto__":1}') },
    './m.js?use=:mixed(a=1)': { echo: { a: 1 }, plain: 1 },
    './m.js?use=echo,plain(a=1)': ['ARGUMENT', /Nothing receives the argument "a"/],
    './m.js?use=plain&with.a=1': ['ARGUMENT', /Nothing receives/],
    './m.js?use=echo(a=1),echo(a=2)': ['COLLISION', /different arguments/],
    './m.js?use=echo(a=1,a=2)': ['SYNTAX', /twice/],
    './m.js?use=echo&with.a=1&with.a=2': ['SYNTAX', /twice/],
  }));

test('params declare and type the arguments', () =>
  project({
    'm.js': ECHO(`params: { id: { type: 'string', required: true }, size: { type: 'number', default: -1 },
      on: { type: 'boolean' }, mode: { choices: ['x', 2] } },`),
  }).expect({
    './m.js?use=echo(id=1)': { echo: { id: '1', size: -1 } },
    './m.js?use=echo(id=true,size=007,on,mode=2)': { echo: { id: 'true', size: 7, on: true, mode: 2 } },
    './m.js?use=plain': ['plain'],
    './m.js?use=echo': ['ARGUMENT', /needs the argument "id"/],
    './m.js?use=echo(id)': ['ARGUMENT', /must be a string/],
    './m.js?use=echo(id=1,size=big)': ['ARGUMENT', /must be a number/],
    './m.js?use=echo(id=1,on=1)': ['ARGUMENT', /must be a boolean/],
    './m.js?use=echo(id=1,mode=y)': ['ARGUMENT', /one of "x", 2/],
    './m.js?use=echo&with.id=1&with.sise=2': ['ARGUMENT', /Did you mean "size"/],
  }));

test('CommonJS has generators and hooks too', () =>
  project({
    'm.cjs': 'let seen; exports.exportMenu = { onImport({ args }) { seen = args.x; }, generate: { g: () => seen } };',
    'lost.cjs': 'exports.exportMenu = { generate: { g: () => 1 } }; module.exports = Object.create(null);',
  }).expect({
    './m.cjs?use&with.x=3': { g: 3 },
    './lost.cjs?use=g': ['MENU', /not a function at run time/],
  }));

test('guard is called once, with the guarded names that are left after exclusions', async () => {
  const app = project({
    'm.js': `${constants('a', 'b', 'c')} export const calls = [];
      export const exportMenu = { guarded: ['a', 'b'], guard: (names) => { calls.push(names); return names.filter((n) => n === 'b'); } };`,
    'all.js': `${constants('a', 'c')} export const exportMenu = { guarded: ['/a/'] };`,
    'async.js': `${constants('a')} export const exportMenu = { guarded: ['a'], guard: async (names) => names };`,
  });
  await app.expect({
    './m.js?use=c': ['c'],
    './m.js?use=a,a(as=z),b,!b': ['a', 'z'],
    './m.js?use=:all': ['UNAVAILABLE', /refuses "b"/],
    './m.js?use=calls': { calls: [['a'], ['a', 'b']] },
    './all.js?use': ['UNAVAILABLE', /"a"/],
    './all.js?use=!a': ['c'],
    './async.js?use': ['MENU', /must return an array/],
  });
});

test('a prelude of fifty modules runs only those whose names were taken, for the final importer', async () => {
  const numbers = Array.from({ length: 50 }, (_, i) => i);
  const app = project({
    ...Object.fromEntries(numbers.map((i) => [`lib/${i}.js`, `console.log('ran ${i}'); export const n${i} = ${i};`])),
    'lib/log.js': LOG,
    'lib/setup.js':
      "export const exportMenu = { onImport: ({ importer }) => console.log('set up', importer.split('/').pop()) };",
    'lib/polyfill.cjs': "console.log('polyfill');",
    'lib/inner.js': "export const exportMenu = { include: ['./log.js?use=log(as=say)'] };",
    'lib/prelude.js': `export const own = 'own'; export const exportMenu = { tags: { small: ['/^n[12]$/'] }, include: [
      './polyfill.cjs', './setup.js?use', 'node:path?use=join', 'lodash?use=chunk', './inner.js?use', ${numbers.map((i) => `'./${i}.js?use'`)}] };`,
    'main.js': `import './lib/prelude.js?use=:small,n49,say,join,chunk,own&with.level=loud';
      say([n1, n2, n49, join('a', 'b'), chunk([1], 1), own].join());`,
  });
  assert.equal(await app.output(), 'polyfill\nran 1\nran 2\nran 49\nset up main.js\nmain.js loud 1,2,49,a/b,1,own');
});

test('faults in a prelude are errors', () => {
  const prelude = (...entries) =>
    `export const own = 1; export const exportMenu = { include: ${JSON.stringify(entries)} };`;
  const deep = Array.from({ length: 70 }, (_, i) => [
    `deep${i}.js`,
    `export const exportMenu = { include: ['./deep${i + 1}.js?use'] };`,
  ]);
  return project({
    ...Object.fromEntries(deep),
    'deep70.js': constants('bottom'),
    'a.js': constants('x', 'own'),
    'b.js': constants('x'),
    'log.js': LOG,
    'same.js': prelude('./b.js?use=x', './b.js?use'),
    'clash.js': prelude('./a.js?use=x', './b.js?use'),
    'shadow.js': prelude('./a.js?use=own'),
    'loop.js': prelude('./loop.js?use'),
    'bad.js': prelude('./b.js?use=y'),
    'logs.js': prelude('./log.js?use'),
  }).expect({
    './same.js?use': ['own', 'x'],
    './clash.js?use': ['COLLISION', /"x" from \.\/b\.js\?use and from \.\/a\.js/],
    './shadow.js?use': ['COLLISION', /from itself/],
    './loop.js?use': ['MENU', /includes form a loop/],
    './bad.js?use': ['NOT_EXPORTED', /"y".*\n.*\n  importer .*bad\.js/],
    './logs.js?use=log&with.levl=1': ['ARGUMENT', /Nothing receives the argument "levl"\. Did you mean "level"/],
    './deep6.js?use': ['bottom'],
    './deep5.js?use': ['LIMIT', /over 64 deep/],
  });
});
