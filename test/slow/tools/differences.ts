// The programs that print something else in some host, each with the row of docs/tools.md that says why.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../support/project.js';

const EAGER = /Rollup|Vite SSR|Vitest/;
const BUNDLES = /build$|Roll|pack/;
const RUNNERS = /Vite SSR|Vitest|Jest/;
const ALL = /./;

/** [words of the docs, hosts, titles, what the host must say] */
const DIFFERENCES = [
  ['`lazy` is eager', EAGER, /^a named import stands in|^a namespace runs its target|^lazy works for|^start-up\.md/],
  [
    'breaks a cycle is `LAZY`',
    EAGER,
    /lazily imports its subclasses|breaks a cycle|still running|^cycles\.md: draw/,
    /LAZY|^Error/,
  ],
  ['A computed specifier', ALL, /^import\(\) of a specifier that a statement also has/],
  ['A use that comes too early', BUNDLES, /^use before initialisation|still running/],
  ['A use that comes too early', /Jest \(CommonJS/, /still running|^use before initialisation/],
  ['takes CommonJS without its menu for a mock', /Vitest|Jest/, /^CommonJS has generators/],
  // What a tool does to a plain import too.
  ['stack traces', ALL, /^lines and columns do not move/],
  ['a query in a URL', ALL, /^keys before "use" stay/],
  [
    'top-level await',
    /build$|Roll|pack|Vite|Jest/,
    /^a ring of|^in random graphs|^a generator or a target that throws/,
  ],
  ['top-level await', /Jest \(CommonJS/, /^a generator runs once/],
  ['hoisting', RUNNERS, /^a target that calls back|^two files that call each other/],
  ['the formats that it can load', /Vite SSR/, /CommonJS|^object and new offer/, /ReferenceError/],
  ['the formats that it can load', /Jest \(CommonJS/, /^version is checked/, /ERR_REQUIRE_ESM/],
  ['the formats that it can load', /Rollup|Rspack/, /^bare imports work under type stripping/, /parse|not JavaScript/],
  ['the names of functions', BUNDLES, /lazily imports its subclasses|^a bare import declares its names/],
  ['its own parser', /Vite SSR|Vitest/, /^a quote in a comment/, /import analysis/],
];

const manual = readFileSync(join(root, 'docs/tools.md'), 'utf8').replaceAll(/\s+/g, ' ');
for (const [words] of DIFFERENCES) assert.ok(manual.includes(words), `docs/tools.md does not mention: ${words}`);

export function excuseFor(host, { title }, got) {
  return DIFFERENCES.some(([, hosts, titles, said = /^/]) => hosts.test(host) && titles.test(title) && said.test(got));
}
