import assert from 'node:assert/strict';
import { slowTest, test } from '../../support/harness.js';
import { LOADER, project, TSX } from '../../support/project.js';

const COUNTER = `
class Base { inherited() { return 'inherited'; } }
export class Counter extends Base {
  #count; static make() { return this.name; }
  constructor(...args) { super(); this.args = args; this.#count = args[0]?.start ?? 0; this.own = () => 'own'; }
  next() { return ++this.#count; }
  _secret() {} then() {} get size() { throw new Error('a getter ran'); }
}
export default new Counter();
export const text = 'text';`;

test('object and new offer methods as functions', async () => {
  const app = project({
    'c.js': COUNTER,
    'c.cjs': "module.exports = { n: 0, ['ne' + 'xt']() { return ++this.n; }, Thing: class { hi() { return 'hi'; } } };",
    'main.js': `import shared, { next, inherited, own } from './c.js?use&object'; import real from './c.js';
      import { make } from './c.js?use&object=Counter';
      import mine, { next as step } from './c.js?use&new=Counter&with.start=10';
      import bare from './c.js?use&new=Counter';
      import { next as old } from './c.cjs?use&object'; import { hi } from './c.cjs?use&new=Thing';
      console.log(next(), real.next(), shared === real, inherited(), own(), make(), next.name);
      console.log(step(), mine.next(), JSON.stringify([mine.args, bare.args]), old(), old(), hi());`,
  });
  assert.equal(await app.output(), '1 2 true inherited own Counter next\n11 12 [[{"start":10}],[]] 1 2 hi');
});

test('what is no method is an error, and tags need probe', () =>
  project({ 'c.js': COUNTER }).expect({
    './c.js?use=nxt&object': ['NOT_EXPORTED', /"nxt" is not a method of the object\. Did you mean "next"/],
    './c.js?use=args&new=Counter': ['NOT_EXPORTED', /"args"/],
    './c.js?use=next,!nope&object': ['NOT_EXPORTED', /"nope"/],
    './c.js?use=_secret&object': ['NOT_EXPORTED', /&private/],
    './c.js?use=_secret&object&private': ['_secret'],
    './c.js?use=next&object=Countr': ['NOT_EXPORTED', /Did you mean "Counter"/],
    './c.js?use=next&new=text': ['NOT_EXPORTED', /not a constructor/],
    './c.js?use=next&object&new': ['SYNTAX', /conflict/],
    './c.js?use=next&object&with.a=1': ['ARGUMENT', /Nothing receives/],
    './c.js?use=next(a=1)&new=Counter': ['ARGUMENT', /Nothing receives/],
    './c.js?use&object': ['NAMES_UNKNOWN', /&probe/],
    './c.js?use&object&probe': ['next', 'inherited', 'own'],
    './c.js?use=/^_|^n/&new=Counter&probe&private&prefix=c': ['c_secret', 'cnext'],
    './c.js?use=:all&object=Counter&probe': ['make'],
    'node:console?use=/^time/&object': ['time', 'timeEnd', 'timeLog', 'timeStamp'],
    'node:events?use=/^(on|emit)$/&new=EventEmitter': ['on', 'emit'],
  }));

test('two importers of markdown-it?use&new share no state', async () => {
  const app = project({
    'strict.js':
      "import { render, disable } from 'markdown-it?use&new'; disable('emphasis'); export default render('*a* <b>');",
    'main.js': `import strict from './strict.js'; import { render } from 'markdown-it?use&new';
      import { render as html } from 'markdown-it?use&new&with.html=true';
      console.log(strict + render('*a* <b>') + html('*a* <b>'));`,
  });
  assert.equal(await app.output(), '<p>*a* &lt;b&gt;</p>\n<p><em>a</em> &lt;b&gt;</p>\n<p><em>a</em> <b></p>');
});

test('object follows a reassigned export, and the old object can be collected', async () => {
  const app = project({
    'db.js': `const make = (name) => ({ name, who() { return this.name; } }); export let db = make('old'), later;
      export const watch = () => new WeakRef(db); export const swap = () => { later = db = make('new'); };`,
    'main.js': `import { who } from './db.js?use&object=db'; import { who as late } from './db.js?use&object=later';
      import { swap, watch } from './db.js';
      const old = watch(), before = who(); swap();
      await new Promise((resolve) => setTimeout(resolve)); gc();
      console.log(before, who(), late(), old.deref());`,
  });
  assert.equal(await app.output('main.js', ['--expose-gc', ...LOADER]), 'old new new undefined');
});

test('probe runs the target once, in another process, and its output goes nowhere', async () => {
  const app = project({
    'm.cjs': `require('fs').appendFileSync('pids', process.pid + ' '); console.log('ran'); setInterval(() => {}, 1000).unref();
      for (const name of ['a1', 'a2', 'b']) exports[name] = name;`,
    'client.ts': "import { join } from 'node:path?use'; enum E { A } export default { get: (): number => E.A };",
    'main.js': `import * as a from './m.cjs?use=/^a/&probe'; import * as all from './m.cjs?use&probe';
      console.log(Object.keys(a).join(), Object.keys(all).join(), 'pid', process.pid);`,
  });
  const output = await app.output();
  const [probe, program, rest] = app.read('pids').split(' ');
  assert.equal(output, `ran\na1,a2 a1,a2,b pid ${program}`);
  assert.notEqual(probe, program);
  assert.equal(rest, '');
  await app.expect({ './client.ts?use&object&probe': ['get'], 'lodash?use=/^is[A-Z]ap$/&probe': ['isMap'] }, [
    ...TSX,
    ...LOADER,
  ]);
});

test('a probe that fails says why', () =>
  project({
    'throws.cjs': "throw Object.assign(new Error('mine'), { code: 'MINE' });",
    'exits.cjs': 'process.exit(3);',
    'self.js': "import './self.js?use&object&probe'; export default {};",
  }).expect({
    './throws.cjs?use&probe': ['MINE', /^mine$/],
    './exits.cjs?use&probe': ['NAMES_UNKNOWN', /status 3/],
    './self.js': ['NAMES_UNKNOWN', /a probe of itself/],
  }));

slowTest('a probe that takes over 30 s is stopped', () =>
  project({ 'spins.cjs': 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);' }).expect({
    './spins.cjs?use&probe': ['LIMIT', /over 30 s/],
  }),
);
