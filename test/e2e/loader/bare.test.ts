import assert from 'node:assert/strict';
import { withoutStacks } from '../../support/beside.js';
import { COLOURS } from '../../support/fixtures.js';
import { lacking, test } from '../../support/harness.js';
import { constants, LOADER, project, TSX } from '../../support/project.js';

test('a bare import declares its names in that file, and only there', async () => {
  const app = project({
    'c.js': COLOURS,
    'before.js': 'export const before = Reflect.ownKeys(globalThis).length;',
    'inner.js':
      "import './c.js?use=:warm,!orange'; import 'lodash?use=noop'; export default [red, yellow, typeof orange, noop.name]; // the end",
    'main.js': `import { before } from './before.js'; import * as inner from './inner.js';
      console.log(inner.default.join(), Object.keys(inner).join(), typeof red, 'red' in globalThis, Reflect.ownKeys(globalThis).length - before);`,
  });
  const lodashGlobals = await project({
    'main.js':
      "const n = Reflect.ownKeys(globalThis).length; await import('lodash'); console.log(Reflect.ownKeys(globalThis).length - n);",
  }).output('main.js', []);
  assert.equal(await app.output(), `red,yellow,undefined,noop default undefined false ${lodashGlobals}`);
});

test("names by tag give way to the file's own; listed ones are errors", () =>
  project({
    'm.js': `${constants('a', 'b', 'c', 'd', 'e', 'f', 'g')} export { a as static, a as 'x y' }; export default 1;`,
    'other.js': "export const a = 'other'; export { b } from './m.js';",
    'yields.js': `import './m.js?use'; import { a } from './other.js'; const { b } = { b: 1 }; function c() {} { var d = 2; }
      class e {} function scoped() { let f; var g; } export default [a, b, typeof c, d, typeof e, f, g];`,
    'listed.js': "import './m.js?use=a'; let a;",
    'keyword.js': "import './m.js?use=static';",
    'default.js': "import './m.js?use=default';",
    'renamed.js': "import './m.js?use=static(as=s),default(as=one)'; export default [s, one];",
    'same.js':
      "import './m.js?use=b'; import './other.js?use=b'; import './m.js?use=/b/'; import './m.js?use=b'; export default b;",
    'differ.js': "import './m.js?use'; import './other.js?use';",
    'readonly.js': "import './m.js?use=a'; a = 1;",
  }).expect({
    './yields.js': { default: ['other', 1, 'function', 2, 'function', 'f', 'g'] },
    './listed.js': ['COLLISION', /"a": the file already declares it/],
    './keyword.js': ['SYNTAX', /"static": it is not an identifier/],
    './default.js': ['SYNTAX', /"default"/],
    './renamed.js': { default: ['a', 1] },
    './same.js': { default: 'b' },
    './differ.js': ['COLLISION', /already brings another "a"/],
    './readonly.js': ['TypeError', /constant/],
  }));

const POSITIONS = `import './c.js?use=:warm'; import {
  c_red, /* 😀 */ } from './c.js?use&prefix=c_'; const at = () => new Error().stack.split('\\n')[1].match(/\\d+:\\d+/g).at(-1); const first = at();
import * as lazy from './c.js?use&lazy'; console.log(red, c_red, lazy.red, first, new Error().stack.split('\\n')[1].match(/\\d+:\\d+/g).at(-1));`;
const column = (line, text) => POSITIONS.split('\n')[line - 1].indexOf(text) + 1;
const EXPECTED = `red red red 2:${column(2, 'new Error')} 3:${column(3, 'new Error')}`;

test('lines and columns do not move, in JavaScript or through a source map', { skip: withoutStacks }, async () => {
  const app = project({
    'c.js': COLOURS,
    'main.js': POSITIONS,
    'main.ts': `${POSITIONS}\ndeclare const red: string; type yellow = 1;`,
  });
  assert.equal(await app.output(), EXPECTED);
  assert.equal(await app.output('main.ts', ['--no-warnings', ...TSX, ...LOADER]), EXPECTED);
});

test('bare imports work under type stripping', { skip: lacking('type stripping') }, async () => {
  const main =
    "import './c.js?use=red,/^g/'; declare const red: string; interface green {} const both: string = red + green; console.log(both);";
  assert.equal(await project({ 'c.js': COLOURS, 'main.ts': main }).output('main.ts'), 'redgreen');
});

test('a quote in a comment of an import does not hide the statements after it', async () => {
  const app = project({
    'c.js': COLOURS,
    'main.js': `import * as c /* it's "all" */ from './c.js?use=blue'; import './c.js?use=red'; console.log(c.blue, red);`,
  });
  assert.equal(await app.output(), 'blue red');
});
