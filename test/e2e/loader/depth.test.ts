import assert from 'node:assert/strict';
import { testCases } from '../../support/cases.js';
import { test } from '../../support/harness.js';
import { constants, project } from '../../support/project.js';

testCases('depth');

const files = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, i) => make(i)).flat());

const chain = (name, length, spec) => ({
  ...files(length, (i) => [[`${name}${i}.js`, `export * from './${name}${i + 1}.js${spec}';`]]),
  [`${name}${length}.js`]: constants('end', 'other'),
});

test('a chain of stars is followed, or is LIMIT where it is too deep', () =>
  project({
    ...chain('plain', 500, '?use'),
    ...chain('filtered', 100, '?use=/^e/'),
    ...chain('deep', 6000, ''),
    ...chain('deeper', 1000, '?use=/^e/'),
  }).expect({
    './plain0.js?use=end': { end: 'end' },
    './filtered0.js?use': { end: 'end' },
    './deep0.js?use=end': ['LIMIT', /nested over/],
    './deeper0.js?use': ['LIMIT', /nested over/],
  }));

test('stars that filter and rename may form layers and loops', () => {
  const others = (i) => [0, 1, 2, 3, 4, 5].filter((other) => other !== i);
  return project({
    ...files(30, (i) =>
      ['a', 'b'].map((side) => [
        `${side}${i}.js`,
        `export * from './a${i + 1}.js?use=/./'; export * from './b${i + 1}.js?use=/./';`,
      ]),
    ),
    'a30.js': constants('x'),
    'b30.js': constants('y'),
    ...files(6, (i) => [
      [
        `m${i}.js`,
        constants(`v${i}`, `hidden${i}`) +
          others(i)
            .map((other) => `export * from './m${other}.js?use=/^v/';`)
            .join(''),
      ],
    ]),
    ...files(4, (i) => [
      [`r${i}.js`, `${constants(`w${i}`)} export * from './r${(i + 1) % 4}.js${i % 2 ? '' : '?use=/^w/'}';`],
    ]),
    'p.js': `export * from './q.js?use=/^q/&prefix=x_'; ${constants('p')}`,
    'q.js': `export * from './p.js?use=p&prefix=q_'; ${constants('q')}`,
  }).expect({
    './a0.js?use': { x: 'x', y: 'y' },
    './m0.js': ['hidden0', 'v0', 'v1', 'v2', 'v3', 'v4', 'v5'],
    './r1.js?use': ['w0', 'w1', 'w2', 'w3'],
    './p.js': { p: 'p', x_q: 'q', x_q_p: 'p' },
  });
});

test('a name and a set-up module that several preludes include come once', async () => {
  const prelude = (...names) =>
    `export const exportMenu = { include: ${JSON.stringify(names.map((name) => `./${name}.js?use`))} };`;
  const app = project({
    'top.js': prelude('left', 'right'),
    'left.js': prelude('shared', 'setup'),
    'right.js': prelude('shared', 'setup'),
    'shared.js': constants('a'),
    'setup.js': "export const exportMenu = { onImport: () => console.log('set up') };",
    'main.js': "import './top.js?use'; console.log(a);",
  });
  assert.equal(await app.output(), 'set up\na');
});
