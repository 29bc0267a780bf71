// Between starts, random programs get small random edits. Each start has to agree with plain Node.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { AUTO, settle } from '../../support/auto.js';
import { inThread, test } from '../../support/harness.js';
import { differences, randomProgram, RUN_ALL } from '../../support/programs.js';
import { project } from '../../support/project.js';
import { random } from '../../support/random.js';

const PROGRAMS = 40;
const STARTS = 8;

const LEAF = /^packages\/.*\/?\b([pq]\d+)\.js$/;

/** Each edit has the files that it suits, and gives a file's new text. */
const EDITS = [
  [/\.js$/, (text) => `// A comment.\n${text}`],
  [LEAF, (text) => `${text}\nfunction unused${text.length}() { globalThis.never = true; }`],
  [LEAF, (text) => `${text}\nexport const added${text.length} = 1;`],
  // The file keeps its size.
  [LEAF, (text) => text.replace(/v: '[pq]/, "v: 'x")],
  [/index\.js$/, (text) => text.split('\n').toReversed().join('\n')],
  [/package\.json$/, (manifest) => ({ ...manifest, sideEffects: true })],
  [
    LEAF,
    (text, { mustRun }, path) => {
      mustRun.push(LEAF.exec(path)[1]);
      return `${text}\nglobalThis.hasEffect = true;`;
    },
  ],
];

/** The packages are linked, as in a workspace, so that their files are the project's own. */
function workspaceProgram(seed) {
  const program = randomProgram(seed);
  const files = Object.entries(program.files).map(([path, text]) => [path.replace(/^node_modules/, 'packages'), text]);
  return { ...program, seed, files: Object.fromEntries(files), edited: [] };
}

test('after each of many random edits, a start agrees with plain Node', async () => {
  const { pick } = random(7);
  const app = project({ 'all.js': RUN_ALL });
  const programs = Array.from({ length: PROGRAMS }, (_, at) => workspaceProgram(300 + at));
  for (const { seed, files } of programs) {
    app.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [`${seed}/${path}`, text])));
    mkdirSync(app.path(`${seed}/node_modules`));
    for (const name of ['p', 'q']) symlinkSync(`../packages/${name}`, app.path(`${seed}/node_modules/${name}`));
  }
  const args = ['--no-warnings', 'all.js', ...programs.map(({ seed }) => String(seed))];
  const totals = { outlived: 0, shortened: 0 };
  for (let count = 0; count < STARTS; count++) {
    await settle();
    const runs = await Promise.all([app.node(args), app.node([...AUTO, ...args], { NODE_DEBUG: 'importspec' })]);
    totals.outlived += runs[1].stderr.split('outlives the edit').length - 1;
    const [node, auto] = runs.map(({ stdout }) => JSON.parse(stdout));
    programs.forEach((program, at) => {
      const problem = node[at].failure ? undefined : differences(program, node[at], auto[at]);
      assert.equal(problem, undefined, `seed ${program.seed}, after edits to ${program.edited}: ${problem}`);
      if (auto[at].notes.length < node[at].notes.length) totals.shortened++;
      const [suits, edit] = pick(EDITS);
      const path = pick(Object.keys(program.files).filter((each) => suits.test(each)));
      if (path === undefined) return;
      program.files[path] = edit(program.files[path], program, path);
      program.edited.push(path);
      app.write({ [`${program.seed}/${path}`]: program.files[path] });
    });
  }
  assert.ok(totals.shortened > PROGRAMS && (totals.outlived > PROGRAMS / 2 || !inThread), JSON.stringify(totals));
});
