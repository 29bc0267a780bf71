// Random programs do under auto what they do on Node: on a first run, warm, and after their files have been edited.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { AUTO, settle } from '../../support/auto.js';
import { slowTest, test } from '../../support/harness.js';
import { concurrentProgram, differences, randomProgram, RUN_ALL } from '../../support/programs.js';
import { project } from '../../support/project.js';

async function compareBatch(firstSeed, count) {
  const app = project({ 'all.js': RUN_ALL });
  const folders = Array.from({ length: count }, (_, at) => String(at));
  const totals = { compared: 0, shortened: 0 };
  const programs = [];
  for (const round of ['cold', 'warm', 'edited']) {
    for (const [at, folder] of folders.entries()) {
      // An edit writes another program over every third, under the same names.
      if (round === 'warm' || (round === 'edited' && at % 3 !== 0)) continue;
      programs[at] = { seed: firstSeed + at + (round === 'edited' ? 5_000_000 : 0) };
      Object.assign(programs[at], randomProgram(programs[at].seed));
      const files = Object.entries(programs[at].files).map(([name, text]) => [`${folder}/${name}`, text]);
      app.write(Object.fromEntries(files));
    }
    const run = async (flags) => JSON.parse(await app.output(['all.js', ...folders], ['--no-warnings', ...flags]));
    const [node, auto] = await Promise.all([run([]), run(AUTO)]);
    programs.forEach((program, at) => {
      if (node[at].failure) return;
      const problem = differences(program, node[at], auto[at]);
      const order = ({ notes }) => notes.map(([name]) => name).join(' ');
      assert.equal(
        problem,
        undefined,
        `seed ${program.seed}, ${round}, ${app.path(folders[at])}: ${problem}\nnode ${order(node[at])}\nauto ${order(auto[at])}`,
      );
      totals.compared++;
      if (auto[at].notes.length < node[at].notes.length) totals.shortened++;
    });
  }
  assert.ok(totals.compared > count && totals.shortened > totals.compared / 4, JSON.stringify(totals));
  rmSync(app.dir, { recursive: true });
  return totals;
}

test("random programs of barrels keep Node's order and values, and files are left out", () => compareBatch(1, 60));

async function compareConcurrent(firstSeed, count) {
  const app = project({ 'all.js': RUN_ALL });
  const seeds = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const files = concurrentProgram(seed);
    if (!files) continue;
    seeds.push(String(seed));
    app.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${seed}/${name}`, text])));
  }
  await settle();
  const lastNotes = async (flags) => {
    const results = JSON.parse(await app.output(['all.js', ...seeds], ['--no-warnings', ...flags]));
    return results.map(({ notes, failure }, at) => `seed ${seeds[at]}: ${failure ?? notes.at(-1)}`);
  };
  const expected = await lastNotes([]);
  assert.match(expected.join(), /by_/);
  for (const round of ['cold', 'warm']) assert.deepEqual(await lastNotes(AUTO), expected, round);
  rmSync(app.dir, { recursive: true });
}

test('random programs that import many files at once end with the objects that Node gives', () =>
  compareConcurrent(1, 400));

// IMPORTSPEC_TEST_PROGRAMS=10000 npm run test:slow -- auto/random
slowTest('many more random programs do too', async (t) => {
  for (let seed = 1000; seed < 1000 + Number(process.env.IMPORTSPEC_TEST_PROGRAMS ?? 500); seed += 250) {
    t.diagnostic(JSON.stringify(await compareBatch(seed, 250)));
    await compareConcurrent(seed, 250);
  }
});
