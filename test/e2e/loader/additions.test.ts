// `fallback`, factories under `new`, and arguments of JSON.
import assert from 'node:assert/strict';
import { lacking, test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

const MENU = `{ params: { mark: { default: '' } }, tags: { t: ['own'] }, generate: { made: () => 'made' },
  fallback: ({ name, args }) => (name === 'NONE' ? undefined : name.toLowerCase() + args.mark) }`;
const FILES = {
  'env.js': `${constants('own')}export const exportMenu = ${MENU};`,
  'env.cjs': `exports.own = 'own'; exports['UN' + 'SEEN'] = 'real'; exports.exportMenu = ${MENU};`,
  'closed.js': `${constants('hidden')}export const exportMenu = { optional: [], fallback: () => 1 };`,
  'tagged.js': "export const exportMenu = { tags: { t: ['X'] }, fallback: () => 1 };",
  'index.js': "export * from './env.js';",
};

test('a fallback gives any listed name that the module lacks, and no other', () =>
  project(FILES).expect({
    './env.js?use=own,made,A,B(as=c,mark=!)': { own: 'own', made: 'made', A: 'a', c: 'b!' },
    './env.js?use=A&with.mark=1&prefix=x': { xA: 'a1' },
    './env.js?use=:all,/A/': ['own', 'made'],
    './env.js?use=NONE': ['NOT_EXPORTED', /NONE/],
    './env.js?use=:all,!A': ['NOT_EXPORTED', /"A"/],
    './env.js?use=default': ['NOT_EXPORTED', /default/],
    './env.js?use=:A': ['UNKNOWN_TAG', /:A/],
    './env.js?use=x&object=A': ['NOT_EXPORTED', /plain export/],
    './env.cjs?use=own,UNSEEN,A': { own: 'own', UNSEEN: 'real', A: 'a' },
    './closed.js?use=hidden': ['NOT_EXPORTED', /private/],
    './tagged.js?use=:t': ['MENU', /"X"/],
    './index.js?use=own,A': { own: 'own', A: 'a' },
  }));

test('names in braces reach a fallback', async () => {
  const app = project({ ...FILES, 'main.js': "import { A, own } from './env.js?use'; console.log(A, own);" });
  assert.equal(await app.output(), 'a own');
});

test(
  'so do the names that compiled code reads, also through a barrel',
  { skip: lacking('in-thread hooks') },
  async () => {
    const app = project({
      ...FILES,
      'main.cjs': `const env_1 = require('./env.cjs?use&with.mark=!'), { B } = require('./env.cjs?use');
      console.log(env_1.A, B, env_1.own, require('./index.js?use').made, require('./over-both.js?use').x);`,
      'both.js': "export const x = 'export'; export const exportMenu = { generate: { x: () => 'generator' } };",
      'over-both.js': "export * from './both.js';",
    });
    assert.equal(await app.output('main.cjs'), 'a! b own made generator');
  },
);

test('new calls a function that is no constructor', async () => {
  const app = project({
    'f.js': `export default ({ start = 0 } = {}) => ({ next: () => ++start });
      export const { method } = { method() { return { next: () => 'method' }; } }, nothing = () => 1;`,
    'main.js': `import { next } from './f.js?use&new&with.start=4'; import { next as other } from './f.js?use&new=method';
      console.log(next(), next(), other());`,
  });
  assert.equal(await app.output(), '5 6 method');
  await app.expect({
    './f.js?use=next&new=nothing': ['NOT_EXPORTED', /gave no object/],
    './f.js?use=:all&new&probe': ['next'],
  });
});

test('an argument of JSON is a list or an object, of which each generator gets a copy', () =>
  project({
    'g.js': `export const exportMenu = {
      params: { v: { type: 'json', default: { a: [1] } }, c: { type: 'json', choices: [[1], { b: 2 }] } },
      tags: { t: ['show(v=[1,{"a":"),"}])'] },
      generate: { show: ({ args }) => JSON.stringify(args), spoil: ({ args }) => args.v.push(0) } };`,
    'bad.js': "export const exportMenu = { params: { v: { type: 'json', default: 1 } } };",
  }).expect({
    './g.js?use=show': { show: '{"v":{"a":[1]}}' },
    './g.js?use=:t': { show: '{"v":[1,{"a":"),"}]}' },
    './g.js?use=spoil,show&with.v=["a","b"]': { spoil: 3, show: '{"v":["a","b"]}' },
    './g.js?use=show(v={"__proto__":{"x":1}},c={"b":2})': { show: '{"v":{"__proto__":{"x":1}},"c":{"b":2}}' },
    './g.js?use=show(c=[2])': ['ARGUMENT', /one of \[1\]/],
    './g.js?use=show&with.v=[a]': ['ARGUMENT', /list or an object/],
    './g.js?use=show&with.v=1': ['ARGUMENT', /list or an object/],
    './bad.js?use': ['MENU', /list or an object/],
  }));
