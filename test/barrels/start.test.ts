// The planner of starts, in process. Each test names the rule of src/barrels/rules.ts that it is about.
import assert from 'node:assert/strict';
import { fromStored, toStored } from '../../loader/auto/esm/kept-plan.js';
import { test } from '../support/harness.js';
import { plannedProgram, urlOf } from '../support/planning.js';
import { random } from '../support/random.js';

const LIBRARY = {
  'index.js': "export * from './a.js'; export { b } from './b.js'; export * from './c.js';",
  'a.js': 'export class A {}',
  'b.js': 'export const b = 1;',
  'c.js': 'export const c = 1;',
  'main.js': "import { b } from './index.js';",
};

const ran = (changes, overrides) =>
  plannedProgram({ ...LIBRARY, ...changes }, overrides)
    .import('main.js')
    .ran.join(' ');

test('rule 1: a barrel is skipped, unless it has a statement or its namespace is taken', () => {
  assert.equal(ran({}), 'b.js main.js');
  const whole = 'a.js b.js c.js index.js main.js';
  assert.equal(ran({ 'index.js': `${LIBRARY['index.js']} export const own = 1;` }), whole);
  assert.equal(ran({ 'main.js': "import * as all from './index.js';" }), whole);
});

test('rule 2: a file that is not cleared runs', () => {
  assert.equal(ran({ 'package.json': { type: 'module', sideEffects: ['./c.js'] } }), 'b.js c.js main.js');
  assert.equal(ran({}, { whyKeep: (url) => (url.endsWith('/a.js') ? 'kept' : undefined) }), 'a.js b.js main.js');
  const forAnotherLayout = { 'package.json': { type: 'module', sideEffects: ['./src/c.js'] } };
  assert.equal(ran(forAnotherLayout), 'a.js b.js c.js index.js main.js');
});

test("rule 3: a package's claim is checked, and the user's word is not", () => {
  const setsGlobal = { 'c.js': 'globalThis.c = 1;' };
  assert.equal(ran(setsGlobal), 'b.js c.js main.js');
  assert.equal(ran(setsGlobal, { clears: () => true }), 'b.js main.js');
});

test('rule 3: a file that changes a left-out one waits for it, or runs at once where it could not catch up', () => {
  const files = { ...LIBRARY, 'c.js': "import { A } from './a.js'; A.c = 1;", 'later.js': "import './a.js';" };
  const program = plannedProgram(files);
  assert.deepEqual(program.import('main.js').plan.hazards, [{ leftOut: urlOf('c.js'), other: urlOf('a.js') }]);
  assert.deepEqual(program.import('later.js').ran, ['a.js', 'c.js', 'later.js']);
  assert.equal(ran(files, { canCatchUp: false }), 'a.js b.js c.js index.js main.js');
});

test('rule 3: a file that an import() is about to load is not left out, so what changes it runs too', () => {
  const files = { ...LIBRARY, 'c.js': "import { A } from './a.js'; A.c = 1;" };
  const unaware = plannedProgram(files).import('main.js').kept;
  const program = plannedProgram(files);
  assert.equal(program.ledger.fits(unaware), true);
  program.ledger.expect(urlOf('a.js'));
  assert.equal(program.ledger.fits(unaware), false);
  const { ran: names, fits } = program.import('main.js');
  assert.deepEqual([names.join(' '), fits], ['a.js b.js c.js index.js main.js', true]);
});

test("rule 4: a barrel's bare import runs", () => {
  assert.equal(
    ran({ 'index.js': `import './c.js'; export * from './a.js'; export * from './b.js';` }),
    'c.js b.js main.js',
  );
});

test('rule 5: top-level await runs, and so does a cycle that depends on the way in', () => {
  assert.equal(ran({ 'c.js': 'await 1;' }), 'b.js c.js main.js');
  assert.equal(ran({ 'c.js': 'export async function c() { await 1; }' }), 'b.js main.js');
  const cycle = {
    'a.js': "import { A } from './base.js'; export class Sub extends A {}",
    'base.js': "import { Sub } from './a.js'; export class A { make() { return Sub; } }",
  };
  assert.equal(ran(cycle), 'base.js a.js b.js main.js');
});

/** Barrels and files that import each other, cycles included. Some files are listed as having effects. */
function randomGraph(seed) {
  const { below, chance, pick } = random(seed);
  const count = 5 + below(6);
  const isBarrel = Array.from({ length: count }, (_, at) => at > 0 && chance(40));
  const imports = isBarrel.map(() => [...new Set(Array.from({ length: 1 + below(4) }, () => 1 + below(count - 1)))]);
  const plainBehind = (barrel) => imports[barrel].filter((to) => !isBarrel[to]);
  const files = {};
  for (const [at, targets] of imports.entries()) {
    const lines = targets.map((to, index) => {
      if (isBarrel[at]) return `export * from './${to}.js';`;
      const origin = isBarrel[to] ? pick(plainBehind(to)) : to;
      return origin === undefined ? `import './${to}.js';` : `import { v${origin} as i${index} } from './${to}.js';`;
    });
    files[`${at}.js`] = lines.join('\n') + (isBarrel[at] ? '' : `\nexport const v${at} = 1;`);
  }
  const listed = isBarrel.flatMap((barrel, at) => (!barrel && chance(30) ? [`./${at}.js`] : []));
  files['package.json'] = { type: 'module', sideEffects: listed };
  const order = [];
  const seen = new Set();
  const visit = (at) => {
    if (seen.has(at)) return;
    seen.add(at);
    imports[at].forEach(visit);
    order.push(`${at}.js`);
  };
  visit(0);
  return { files, order, listed };
}

test("rule 6: in random graphs, the files that run keep Node's order, and none with an effect is missing", () => {
  let shortened = 0;
  // The last seed is one of the few whose first wiring is out of order, which only the final check notices.
  for (const seed of [...Array.from({ length: 1500 }, (_, at) => at + 1), 27_674]) {
    const { files, order, listed } = randomGraph(Math.imul(seed, 2654435761));
    const { ran } = plannedProgram(files).import('0.js');
    const expected = order.filter((name) => ran.includes(name) || listed.includes(`./${name}`));
    assert.deepEqual(ran, expected, `seed ${seed}`);
    if (ran.length < order.length) shortened++;
  }
  assert.ok(shortened > 300, `only ${shortened} plans left a file out`);
});

test('an attribute that Node may refuse keeps every file', () => {
  assert.equal(ran({ 'c.js': "import './a.js' with { mode: 'lazy' };" }), 'a.js b.js c.js index.js main.js');
});

test('later plans over one barrel read it once, and list only the files that they need', () => {
  const routes = { 'r1.js': "import { c } from './index.js';", 'r2.js': "import { A, c } from './index.js';" };
  const program = plannedProgram({ ...LIBRARY, ...routes });
  program.import('main.js');
  program.host.reads.length = 0;
  const first = program.import('r1.js');
  const second = program.import('r2.js');
  assert.deepEqual(
    [first.ran, second.ran],
    [
      ['c.js', 'r1.js'],
      ['a.js', 'index.js', 'r2.js'],
    ],
  );
  assert.deepEqual(first.plan.late, [urlOf('c.js'), urlOf('index.js')]);
  assert.deepEqual(program.host.reads, ['r1.js', 'r2.js']);
});

test('a plan fits only the history that it was made for', () => {
  const files = { ...LIBRARY, 'later.js': "import { c } from './index.js';", 'whole.js': "import './index.js';" };
  const program = plannedProgram(files);
  program.import('main.js');
  const { kept, fits } = program.import('later.js');
  const fitsAfter = (roots, plan = kept) => {
    const other = plannedProgram(files);
    for (const root of roots) other.import(root);
    return other.ledger.fits(plan);
  };
  assert.deepEqual([fits, fitsAfter(['main.js']), fitsAfter([]), fitsAfter(['whole.js'])], [true, true, false, false]);
  assert.equal(fitsAfter(['main.js'], { ...kept, after: ['main.js'] }), true);
  assert.equal(fitsAfter(['main.js'], { ...kept, after: ['another plan'] }), false);
});

test('a plan is the same after it has been stored', () => {
  const { kept } = plannedProgram(LIBRARY).import('main.js');
  const outline = ({ plan }) =>
    plan.files.map(({ url, source, standsFor, routes }) => [
      [url, source, standsFor],
      routes?.map(({ specifier, target, copy }) => [specifier, target.url, copy?.url]),
    ]);
  assert.deepEqual(outline(fromStored(JSON.parse(JSON.stringify(toStored(kept))))), outline(kept));
});
