// The programs that print something else in some host, each with the words of docs/tools.md or docs/adopting.md that say why.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../support/harness.js';

const EAGER = /Rollup|Vite SSR|Vitest/;
const BUNDLES = /build$|Roll|pack/;
const VITE = /Vite SSR|Vitest/;
const EJECTED = /ejected/;
const JEST_CJS = /Jest \(CommonJS/;

// Each of these makes a test of what a host printed, given what the loader did.
const fails = (pattern) => (got) => pattern.test(got);
const sorted = (text) => text.split('\n').toSorted().join('\n');
const reordered = (got, wanted) => sorted(got) === sorted(wanted);
const sameBut = (pattern) => (got, wanted) =>
  got.replace(pattern, '').trimEnd() === wanted.replace(pattern, '').trimEnd();
/** Every line that differs matches the pattern, and under the loader has matched `before`. */
const linesBecome =
  (pattern, before = /^/) =>
  (got, wanted) => {
    const [mine, theirs] = [got.split('\n'), wanted.split('\n')];
    return (
      mine.length === theirs.length &&
      mine.every((line, at) => line === theirs[at] || (pattern.test(line) && before.test(theirs[at])))
    );
  };

const NO_AWAIT = /await is only valid in async functions/;

/** [words of the docs, hosts, titles, what the host must print] */
const DIFFERENCES = [
  [
    '`lazy` is eager',
    EAGER,
    /^a named import stands in|^a lazy function that is only passed|^a namespace runs its|^lazy works for|^start-up\.md/,
    reordered,
  ],
  [
    'breaks a cycle is `LAZY`',
    EAGER,
    /lazily imports its subclasses|breaks a cycle|still running|^cycles\.md: draw/,
    fails(/ERR_IMPORTSPEC_LAZY: This lazy import breaks a cycle/),
  ],
  ['breaks a cycle is `LAZY`', VITE, /still running/, linesBecome(/^(?:ERR_IMPORTSPEC_LAZY|Error)$/)],
  [
    'A computed specifier',
    /./,
    /^import\(\) of a specifier that a statement also has/,
    fails(/ERR_MODULE_NOT_FOUND|Cannot find module|ENOENT|ERR_IMPORTSPEC_UNSUPPORTED/),
  ],
  [
    'A computed specifier',
    /built output|ejected|Jest \(ESM/,
    /^import\(\) of a specifier that a statement/,
    linesBecome(/^red blue,default,exportMenu,green,hidden,mixRgb,orange,pink,red,yellow false$/),
  ],
  [
    'A use that comes too early',
    /build$|Roll|pack|Jest \(CommonJS/,
    /still running/,
    linesBecome(/^\[(?:\["default",\{\}\])?\]$/),
  ],
  ['A use that comes too early', BUNDLES, /^use before initialisation/, linesBecome(/^\[\["C","function"\],/)],
  [
    'takes CommonJS without its menu for a mock',
    /Vitest|Jest/,
    /^CommonJS has generators/,
    linesBecome(/^(?:ERR_IMPORTSPEC_NOT_EXPORTED|\[\["g",1\]\])$/),
  ],
  [
    "with Node's own error",
    EJECTED,
    /./,
    linesBecome(/^(?:(?:Type|Reference)?Error|ERR_REQUIRE_CYCLE_MODULE)$/, /^ERR_IMPORTSPEC_/),
  ],
  ['is a wrapper of its own', EJECTED, /^a lazy function that is only passed/, linesBecome(/^2 true false$/)],
  ['where its import stands', EJECTED, /^a prelude of fifty/, reordered],
  [
    'a generator runs at the first use',
    EJECTED,
    /^in random graphs, each generator|^a generator or a target that throws/,
    sameBut(/^(?:generat|ran).*\n?/gm),
  ],
  ['loads whole', EJECTED, /^a lazy barrel is skipped/, sameBut(/b ran\n/)],
  ['`import()` with `lazy`', EJECTED, /^a namespace runs its/, fails(/^ran\n/)],
  // What a tool does to an import without a spec too.
  ['stack traces', /./, /^lines and columns do not move/, sameBut(/\d+:\d+/g)],
  ['a query in a URL', /Roll|Jest \(CommonJS/, /^keys before "use" stay/, fails(/ENOENT|Could not load/)],
  [
    'a query in a URL',
    /build$|pack|Vite/,
    /^keys before "use" stay/,
    linesBecome(/^(?:t\.js(?:%3F\S+)?|[\w.-]+\.m?js)$/),
  ],
  ['top-level await', /Vite|Roll|Rspack|Next|Jest \(ESM/, /^in random graphs/, reordered],
  ['top-level await', /esbuild/, /^in random graphs/, fails(/^Warning: Detected unsettled top-level await/)],
  ['top-level await', /tsup/, /^in random graphs/, fails(/await init_\w+\(\);\n.*\n\nSyntaxError/)],
  [
    'top-level await',
    JEST_CJS,
    /^in random graphs|^a generator or a target that throws|^a generator runs once/,
    fails(NO_AWAIT),
  ],
  [
    'A computed specifier',
    /Vite build|Roll/,
    /^a generator or a target that throws/,
    fails(/^generator Cannot find module/),
  ],
  [
    'hoisting',
    /Vite SSR|Vitest|Jest \(CommonJS/,
    /^a target that calls back/,
    linesBecome(/^(?:Reference|Type)Error$/),
  ],
  [
    'hoisting',
    /Vite SSR|Vitest|Jest \(CommonJS/,
    /^two files that call each other/,
    fails(/before initialization|Cannot read properties of undefined/),
  ],
  [
    'the formats that it can load',
    /Vite SSR/,
    /^CommonJS|^a menu that a bundler|^a fallback gives/,
    linesBecome(/^ReferenceError$/),
  ],
  [
    'the formats that it can load',
    /Vite SSR/,
    /^lazy works for|^object and new offer/,
    fails(/ReferenceError: module is not defined/),
  ],
  ['the formats that it can load', JEST_CJS, /^version is checked/, linesBecome(/^ERR_REQUIRE_ESM$/)],
  [
    'the formats that it can load',
    /Rollup|Rspack/,
    /^bare imports work under type stripping/,
    fails(/JavaScript parse error|files that are not JavaScript/),
  ],
  ['the names of functions', BUNDLES, /lazily imports its subclasses/, sameBut(/\$1/)],
  [
    'the names of functions',
    /esbuild|webpack/,
    /^a bare import declares its names/,
    linesBecome(/^red,yellow,undefined,noop2? default undefined false [01]$/),
  ],
  [
    '`require()` of a spec is `UNSUPPORTED`',
    VITE,
    /^so do the names that compiled/,
    fails(/ERR_IMPORTSPEC_UNSUPPORTED/),
  ],
  ['its own parser', VITE, /^a quote in a comment/, fails(/Failed to parse source for import analysis/)],
];

const manual = ['tools', 'adopting']
  .map((page) => readFileSync(join(root, `docs/${page}.md`), 'utf8'))
  .join()
  .replaceAll(/\s+/g, ' ');
for (const [words] of DIFFERENCES) assert.ok(manual.includes(words), `the docs do not mention: ${words}`);

export function excuseFor(host, { title, expected }, got) {
  return DIFFERENCES.some(([, hosts, titles, holds]) => hosts.test(host) && titles.test(title) && holds(got, expected));
}
