// Tags and generated names are listed through stars and includes, and act as they do at their own file.
import assert from 'node:assert/strict';
import { test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

const menu = (text) => `export const exportMenu = ${text};\n`;
const FILES = {
  'log.js':
    constants('a', 'b', 'both') +
    menu(`{ params: { level: { default: 'info' } }, tags: { t: ['a'], loud: ['log(as=shout,level=loud)'], own: ['b'] },
      generate: { log: ({ args, as }) => as + ' ' + args.level, both: () => 'generated' } }`),
  'units.js': constants('m', 'secret') + menu("{ tags: { t: ['m'], g: ['secret'] }, guarded: ['secret'] }"),
  'index.js': "export * from './log.js'; export * from './units.js';",
  'outer.js': `export * from './index.js'; ${constants('x')}${menu("{ tags: { own: ['x'], wide: [':t', 'log'] } }")}`,
  'prelude.js': menu("{ include: ['./log.js?use&with.level=warn'] }"),
  'filtered.js': menu("{ include: ['./log.js?use=a,b&prefix=p_'] }"),
  'renamed.js': "export * from './units.js?use=m&prefix=in_';",
  'closed.js':
    constants('c') +
    menu("{ defaults: ['who'], tags: { t: ['c'] }, generate: { who: ({ importer }) => importer.split('/').pop() } }"),
  'specified.js': "export * from './closed.js?use';",
  'above.js': "export * from './prelude.js';",
  'rival.js': menu('{ generate: { log: () => 1 } }'),
  'two.js': "export * from './log.js'; export * from './rival.js';",
  'loop.js': `export * from './ring.js'; ${menu('{}')}`,
  'ring.js': `export * from './units.js'; export * from './loop.js'; ${menu("{ tags: { r: [':t'] } }")}`,
};

test('tags are joined through stars, and generators keep their params and guards', () =>
  project(FILES).expect({
    './index.js?use=:t': { a: 'a', m: 'm' },
    './index.js?use=:t,!a&prefix=p': { pm: 'm' },
    './index.js?use=log,:loud&with.level=low': { log: 'log low', shout: 'shout low' },
    './index.js?use=:loud,log(as=other,level=x)': { shout: 'shout loud', other: 'other x' },
    './index.js?use=both': { both: 'generated' },
    './index.js?use=:all': { a: 'a', b: 'b', both: 'both', m: 'm', secret: 'secret' },
    './index.js?use=/^lo/': {},
    './index.js?use=:g': ['UNAVAILABLE', /secret/],
    './index.js?use=log(levle=1)': ['ARGUMENT', /levle/],
    './index.js?use=log&with.other=1': ['ARGUMENT', /other/],
    './index.js?use=:none': ['UNKNOWN_TAG', /:loud/],
    './outer.js?use=:own': ['x'],
    './outer.js?use=:wide': { a: 'a', m: 'm', log: 'log info' },
    './two.js?use=log': ['COLLISION', /two menus/],
    './loop.js?use=:r': ['m'],
  }));

test('they pass through includes, and through a filter as far as it lets them', () =>
  project(FILES).expect({
    './prelude.js?use=:t,:loud': { a: 'a', shout: 'shout warn' },
    './above.js?use=:t,log': { a: 'a', log: 'log warn' },
    './filtered.js?use=:t,:loud': { p_a: 'a' },
    './filtered.js?use=log': ['NOT_EXPORTED', /log/],
    './specified.js?use=:t,who': { c: 'c', who: 'specified.js' },
    './renamed.js?use=:t': { in_m: 'm' },
  }));

test("a file's onImport hears the importer once, and a cleared barrel is still skipped", async () => {
  const app = project({
    'package.json': { type: 'module', sideEffects: false },
    'hooked.js':
      constants('h') +
      menu(
        "{ tags: { t: ['h'] }, generate: { g: () => 'g' }, onImport: ({ importer, names }) => console.log(importer.split('/').pop(), names.join()) }",
      ),
    'plain.js': constants('p'),
    'idle.js': `console.log('idle ran'); ${constants('idle')}`,
    'index.js': `export * from './idle.js'; export * from './hooked.js'; export * from './plain.js';\n${menu('{}')}`,
    'main.js': "import { h, g, p } from './index.js?use=:t,g,p'; console.log(h, g, p);",
  });
  assert.equal(await app.output(), 'main.js h,g\nh g p');
});

test('a menu that a bundler has minified and moved into a chunk still serves', () =>
  project({
    'chunk.js':
      "var n='a.b'.split('.'),e={tags:{t:n},params:{k:{required:!1}},generate:{g:()=>1}},a=1,b=2;export{e as n,a,b};",
    'entry.js': "import{n as e,a,b}from'./chunk.js';export{e as exportMenu,a,b};",
    'other.js': "export{n as exportMenu,a,b}from'./chunk.js';",
    'chunk.cjs':
      'const e={tags:{t:[`a`]}};Object.defineProperty(exports,`n`,{enumerable:!0,get:function(){return e}});',
    'entry.cjs': "const c=require('./chunk.cjs');exports.a=1,exports.exportMenu=c.n;",
  }).expect({
    './entry.js?use=:t,g': { a: 1, b: 2, g: 1 },
    './other.js?use=:t': ['a', 'b'],
    './entry.cjs?use=:t': ['a'],
  }));
