// `fix` against Node itself, on random programs with cycles, effects and several entries.
import assert from 'node:assert/strict';
import { cyclicProgram } from '../../support/cyclic-programs.js';
import { slowTest, test } from '../../support/harness.js';
import { LOADER, project } from '../../support/project.js';
import { random } from '../../support/random.js';

const COUNT = Number(process.env.IMPORTSPEC_TEST_PROGRAMS ?? 30);
const SEED = Number(process.env.IMPORTSPEC_TEST_SEED ?? 1);
const ENTRIES = ['main.js', 'second.js', 'third.js'];

/** Some files of a cyclic program register themselves, and each entry prints who has. */
function programWithEffects(dice, flavour) {
  const files = cyclicProgram(dice, flavour);
  const names = Object.keys(files).filter((name) => name !== 'main.js');
  for (const name of names.filter(() => dice.chance(30))) {
    files[name] += `\n(globalThis.registered ??= []).push('${name}');`;
  }
  const load = (name) => (flavour === 'esm' ? `import './${name}';` : `require('./${name}');`);
  for (const entry of ENTRIES) files[entry] = `${load(dice.pick(names))}\nconsole.log(globalThis.registered);`;
  return files;
}

for (const flavour of ['esm', 'commonjs']) {
  slowTest(
    `after fix, each ${flavour} entry that worked prints the same, and each that check passes starts`,
    async (t) => {
      const dice = random(SEED);
      const totals = { kept: 0, cured: 0, left: 0 };
      for (let id = 0; id < COUNT; id++) {
        const manifest = { type: flavour === 'esm' ? 'module' : 'commonjs' };
        const app = project({ 'package.json': manifest, ...programWithEffects(dice, flavour) });
        const runAll = (flags) => Promise.all(ENTRIES.map((entry) => app.node([...flags, entry])));
        const before = await runAll([]);
        const fixed = await app.cli('fix', ...(id % 2 === 0 ? [] : [dice.pick(ENTRIES)]));
        const after = await runAll(fixed.stdout.includes('now needs') ? LOADER : []);
        for (const [at, entry] of ENTRIES.entries()) {
          const label = `program ${id} of seed ${SEED}, ${app.path(entry)}\n${fixed.stdout}${after[at].stderr}`;
          if (before[at].status === 0) {
            assert.deepEqual([after[at].status, after[at].stdout], [0, before[at].stdout], label);
            totals.kept++;
          } else if (after[at].status === 0) {
            totals.cured++;
          } else {
            assert.equal((await app.cli('check', entry)).status, 1, label);
            totals.left++;
          }
        }
      }
      t.diagnostic(JSON.stringify(totals));
      assert.ok(totals.kept > COUNT / 2 && totals.cured > COUNT / 6, JSON.stringify(totals));
    },
  );
}

const THROUGH_BARREL = {
  'main.js': "import { Dog } from './index.js';\nconsole.log(new Dog().legs);\n",
  'index.js': "export * from './dog.js';\nexport * from './animal.js';\n",
  'dog.js': "// A dog.\nimport { Animal } from './index.js'; // its base\nexport class Dog extends Animal {}\n",
  'animal.js': 'export class Animal {\n  legs = 4;\n}\n',
};

test('a cycle through a barrel is cured with no loader, and a second run changes nothing', async () => {
  const app = project(THROUGH_BARREL);
  const first = await app.cli('fix');
  assert.deepEqual([first.status, first.stdout], [0, 'edited dog.js\n1 file changed, 0 errors, 0 warnings\n']);
  assert.equal(app.read('dog.js'), THROUGH_BARREL['dog.js'].replace('index', 'animal'));
  assert.equal(await app.output('main.js', []), '4');
  assert.equal((await app.cli('fix')).stdout, '0 files changed, 0 errors, 0 warnings\n');
});

test('--dry-run prints a unified diff and writes nothing, and --json has the same diff', async () => {
  const app = project(THROUGH_BARREL);
  const { stdout } = await app.cli('fix', '--dry-run');
  assert.match(
    stdout,
    /^--- a\/dog\.js\n\+\+\+ b\/dog\.js\n@@ .*\n \/\/ A dog\.\n-import .*index.*\n\+import .*animal/,
  );
  const { changes } = JSON.parse((await app.cli('fix', '--dry-run', '--json')).stdout);
  assert.deepEqual(changes, [{ file: 'dog.js', change: 'edited', diff: stdout }]);
  assert.equal(app.read('dog.js'), THROUGH_BARREL['dog.js']);
});

test('an order that many entries need is set once, in the file that they share', async () => {
  const entries = ['one.js', 'two.js', 'three.js'];
  const app = project({
    ...Object.fromEntries(entries.map((name) => [name, "import './index.js';"])),
    'index.js': "export * from './all.js';",
    'all.js': "export * from './base.js';",
    'base.js': "import { Sub } from './sub.js';\nexport class Base { static make = () => new Sub(); }",
    'sub.js': "import { Base } from './base.js';\nexport class Sub extends Base {}",
  });
  assert.match((await app.cli('fix')).stdout, /^edited all\.js\n1 file changed/);
  for (const entry of entries) await app.output(entry, []);
});

test('two files that need each other while they load are left, with the use that has to move', async () => {
  const app = project({
    'a.js': "import { b } from './b.js';\nexport const a = b + 1;",
    'b.js': "import { a } from './a.js';\nexport const b = a + 1;",
  });
  const { stdout, status } = await app.cli('fix', 'a.js');
  assert.equal(status, 1);
  assert.match(stdout, /^b\.js:2:18: error ERR_IMPORTSPEC_CYCLE: .*into a function[^]*0 files changed/);
});

test('a forgotten or misplaced use is mended, and a query of the target is left', async () => {
  const slips = {
    '?lazy': '?use&lazy',
    '?lazy&use': '?use&lazy',
    '?v=2&prefix=x_&use=f': '?v=2&use=f&prefix=x_',
    '?with.level=1': '?use&with.level=1',
    '?v=2': '?v=2',
  };
  const source = (queries) => queries.map((query) => `await import("./t.js${query}");\n`).join('');
  const app = project({
    't.js': 'export const f = () => {}; export const exportMenu = { generate: { g: () => 1 } };',
    'main.js': source(Object.keys(slips)),
  });
  await app.cli('fix');
  assert.equal(app.read('main.js'), source(Object.values(slips)));
});
