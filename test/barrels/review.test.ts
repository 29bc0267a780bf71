// Which edits a plan outlives.
import assert from 'node:assert/strict';
import { reviewEdits } from '../../src/barrels/review.js';
import { test } from '../support/harness.js';
import { graphHost, plannedProgram, urlOf } from '../support/planning.js';

const FILES = {
  'index.ts': "export * from './used.ts'; export * from './unused.ts';",
  'used.ts': 'export const list = []; export function make(name: string) { return name; }',
  'unused.ts': "import { make } from './used.ts'; export const made = make('a');",
  'main.ts': "import { list } from './index.ts'; console.log(list);",
};

function outlives(name, edit) {
  const { gists } = plannedProgram(FILES).import('main.ts');
  return reviewEdits(graphHost({ ...FILES, [name]: edit(FILES[name]) }), gists, [urlOf(name)]);
}

const adding = (text) => (source) => `${source}\n${text}`;

test('a plan outlives an edit to types, comments and the bodies of functions', () => {
  for (const name of Object.keys(FILES)) {
    assert.ok(outlives(name, adding('export type Added = string; // A comment.')), name);
    assert.ok(
      outlives(name, (source) => `import type { T } from './types.ts';\n${source}`),
      name,
    );
  }
  assert.ok(outlives('used.ts', (source) => source.replace('return name', 'return name + 1')));
  assert.ok(outlives('unused.ts', adding('async function wait() { await 1; }')));
  assert.ok(outlives('main.ts', adding('globalThis.ready = true;')));
});

test('it does not outlive a change of imports, exports or effects', () => {
  const edits = [
    ['main.ts', (source) => source.replace('{ list }', '{ list, made }')],
    ['used.ts', adding('export const more = 1;')],
    ['used.ts', adding("import './unused.ts';")],
    ['used.ts', adding('await 1;')],
    ['index.ts', adding('console.log(1);')],
    ['unused.ts', adding('globalThis.ready = true;')],
    ['unused.ts', adding('const = ;')],
    // The left-out file is as it was, but the function that it calls now changes a file that runs.
    ['used.ts', (source) => source.replace('return name', 'list.push(name)')],
  ];
  for (const [name, edit] of edits) assert.equal(outlives(name, edit), false, edit(FILES[name]));
});
