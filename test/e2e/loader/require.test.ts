import assert from 'node:assert/strict';
import { testCases } from '../../support/cases.js';
import { COLOURS, LOG, EVERY_KIND as FILES } from '../../support/fixtures.js';
import { inThread, lacking, test } from '../../support/harness.js';
import { LOADER, project, TSX } from '../../support/project.js';

testCases('require');

test('CommonJS without specs behaves as it does without the loader', async () => {
  const app = project({
    'a.cjs': "exports.early = 1; exports.b = require('./b.cjs'); exports.late = 1;",
    'b.cjs': "module.exports = Object.keys(require('./a.cjs'));",
    'note.txt': 'text',
    'odd?use=1/m.cjs': 'module.exports = "odd";',
    'uses.cjs': `require.extensions['.txt'] = (module, file) => { module.exports = require('fs').readFileSync(file, 'utf8'); };
      const first = require('./a.cjs'); delete require.cache[require.resolve('./a.cjs')];
      exports.report = [require('./note.txt'), first === require('./a.cjs'), first.b, __filename in require.cache, require('./odd?use=1/m.cjs')];`,
    'main.js': "import { report } from './uses.cjs'; console.log(JSON.stringify(report));",
    'spec.js': "import { report } from './uses.cjs?use=:all'; console.log(JSON.stringify(report));",
  });
  const plain = await app.output('main.js', []);
  assert.equal(plain, '["text",false,["early"],true,"odd"]');
  assert.equal(await app.output('main.js'), plain);
  assert.equal(await app.output('spec.js'), plain);
});

const REQUIRES = {
  ...FILES,
  'package.json': { type: 'module', imports: { '#warm': './c.js?use=:warm' } },
  'a.cjs': "exports.a = () => 'a'; const b = require('./b.cjs?use=b&prefix=x_'); exports.both = () => b.x_b();",
  'b.cjs': "const a = require('./a.cjs?use=a,both'); exports.b = () => a.a() + typeof a.both;",
  'deep/main.cjs': `require('../log.js?use=log&with.level=cjs').log([
    Object.keys(require('#warm')), require('../old.cjs?use=a1(as=x)').x, require('../data.json?use').key,
    require('node:path?use=sep&case=constant').SEP, require('../a.cjs').both(), require('../c.js?use&lazy').red].join());`,
  'esm.cjs': "console.log(require('./filtered.js').names);",
  'filtered.js': "export { names } from './inner.js';",
  'inner.js': "import * as c from './c.js?use=red'; export const names = Object.keys(c).join();",
  'compiled/package.json': {},
  'compiled/lib.ts': "export const a: number = 1; export default 'own';",
  'compiled/main.ts': "import d, { x_a } from './lib?use=a,default&prefix=x_'; console.log(d, x_a);",
};

test('require() honours a spec where hooks run in-thread, and refuses it elsewhere', async () => {
  const app = project(REQUIRES);
  const runs = [
    ['deep/main.cjs', LOADER, 'main.cjs cjs orange,red,yellow,a1,key,/,afunction,red'],
    ['esm.cjs', LOADER, 'red'],
    ['compiled/main.ts', [...TSX, ...LOADER], 'own 1'],
  ];
  for (const [entry, flags, expected] of runs) {
    if (inThread) assert.equal(await app.output(entry, flags), expected);
    else assert.match(await app.failure(entry, flags), /ERR_IMPORTSPEC_UNSUPPORTED: .* Use import, or Node 22\.22\.3/);
  }
});

test(
  'without a list, require() also has the names that the braces of compiled code may take',
  { skip: lacking('in-thread hooks') },
  async () => {
    const app = project({
      'package.json': {},
      'c.mjs': COLOURS,
      'log.mjs': LOG.replace('params:', 'defaults: [], params:'),
      'main.ts': `import _, { debounce } from 'lodash?use'; import palette, { red, blue } from './c.mjs?use'; 
      console.log(debounce === _.debounce, _ === require('lodash'), palette, red, blue);
      console.log(Object.keys(require('./c.mjs?use')).join(), Object.keys(require('lodash?use')).length === Object.keys(_).length);`,
      'logs.cjs': "require('./log.mjs?use').log('hello');",
    });
    assert.equal(await app.output('main.ts', [...TSX, ...LOADER]), 'true true palette red blue\ngreen,red true');
    assert.equal(await app.output('logs.cjs'), 'logs.cjs info hello');
  },
);

test('a target that is taken out of the cache is planned again', { skip: lacking('in-thread hooks') }, async () => {
  const app = project({
    't.cjs': 'exports.a = 1;',
    'main.cjs': `const show = () => console.log(JSON.stringify({ ...require('./t.cjs?use=/./') }));
      show(); console.log(require('./t.cjs?use=/./') === require('./t.cjs?use=/./'));
      require('fs').writeFileSync('t.cjs', 'exports.a = 2; exports.b = 3;'); show();
      delete require.cache[require.resolve('./t.cjs')]; show();`,
  });
  assert.equal(await app.output('main.cjs'), '{"a":1}\ntrue\n{"a":1}\n{"a":2,"b":3}');
});

test(
  'the test of __esModule in compiled code does not run a lazy target',
  { skip: !inThread && 'needs in-thread hooks' },
  async () => {
    const app = project({
      'late.cjs': "Object.defineProperty(exports, '__esModule', { value: true }); console.log('ran'); exports.a = 1;",
      'main.cjs': "const late = require('./late.cjs?use&lazy'); console.log(late.__esModule); console.log(late.a);",
    });
    assert.equal(await app.output('main.cjs'), 'true\nran\n1');
  },
);
