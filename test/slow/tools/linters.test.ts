// The ESLint plugin, and the set-ups for other linters that docs/linters.md gives.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../../support/harness.js';
import { constants } from '../../support/project.js';
import { inTools, toolProject, TOOLS } from '../../support/tools.js';

const { ESLint } = createRequire(`${TOOLS}/`)('eslint');

const menu = (tag) =>
  `${constants('red', 'rose', 'blue')}export const exportMenu = { tags: { ${tag}: ['red', 'rose'] }, generate: { who: () => 1 } };`;
const FILES = {
  'c.js': menu('warm'),
  'bare.js': "import './c.js?use=:warm&prefix=c_';\nexport default c_red;",
  'made.js': 'import "./c.js?use=who,red";\nexport default who + red;',
  'star.js': "export * from './c.js?use=/^r/';",
  'stray.js': 'export default c_red;',
  'bad.js':
    "\nimport { red } from './c.js?use=:wram';\nexport default [red, import('./none.js?use'), import(`./${red}.js?use`)];",
  'typed.ts': "import { red, type Shape } from './shape.js?use';\nexport const x: Shape = red;",
  'shape.ts': 'export type Shape = string; export const red = "red";',
};

function linter(files, more = '') {
  const config = `import importspec from 'importspec/eslint'; import ts from 'typescript-eslint';
    export default [importspec.configs.recommended, { files: ['*.js'], rules: { 'no-undef': 'error' } },
      { files: ['*.ts'], languageOptions: { parser: ts.parser } }, ${more}];`;
  const app = toolProject({ ...files, 'eslint.config.mjs': config }, [
    'typescript-eslint',
    'eslint-plugin-import-x',
    'eslint-plugin-n',
  ]);
  return { app, eslint: new ESLint({ cwd: app.dir }) };
}

const listed = (results) =>
  results.flatMap(({ filePath, messages }) =>
    messages.map(({ line, column, ruleId }) => `${filePath.split('/').pop()}:${line}:${column} ${ruleId}`),
  );

test('a bad spec is an error, and a bare-imported name is defined in its own file alone', async () => {
  const { app, eslint } = linter(FILES);
  assert.deepEqual(listed(await eslint.lintFiles('.')), [
    'bad.js:2:21 importspec/valid',
    'bad.js:3:29 importspec/valid',
    'bare.js:1:8 importspec/prefer-braces',
    'made.js:1:8 importspec/prefer-braces',
    'star.js:1:15 importspec/prefer-braces',
    'stray.js:1:16 no-undef',
  ]);
  const typed = async () =>
    (await eslint.lintText("export { red } from './c.js?use=:hot';", { filePath: app.path('new.js') }))[0].messages;
  assert.match((await typed())[0].message, /^ERR_IMPORTSPEC_UNKNOWN_TAG: .*:warm/);
  app.write({ 'c.js': menu('hot') });
  assert.deepEqual(await typed(), []);
});

test('a suggestion gives braces that mean the same', async () => {
  const { app, eslint } = linter(FILES);
  const files = ['bare.js', 'made.js', 'star.js'];
  const values = () => app.importEach(files.map((file) => `./${file}`));
  const before = await values();
  for (const [at, { messages }] of (await eslint.lintFiles(files)).entries()) {
    const { range, text } = messages[0].suggestions[0].fix;
    app.write({ [files[at]]: FILES[files[at]].slice(0, range[0]) + text + FILES[files[at]].slice(range[1]) });
  }
  assert.deepEqual(
    files.map((file) => app.read(file).split('\n')[0]),
    [
      "import { red as c_red } from './c.js?use';",
      'import { who, red } from "./c.js?use=who,red";',
      "export { red, rose } from './c.js?use';",
    ],
  );
  assert.deepEqual(await values(), before);
});

test('it runs under oxlint', async () => {
  const rules = { 'importspec/valid': 'error', 'importspec/prefer-braces': 'warn' };
  const { app } = linter({ ...FILES, '.oxlintrc.json': { jsPlugins: ['importspec/eslint'], rules } });
  const { stdout, stderr } = await app.node([join(root, 'node_modules/oxlint/bin/oxlint'), '--format=unix']);
  assert.match(stdout, /bad\.js:2:21: ERR_IMPORTSPEC_UNKNOWN_TAG/, stdout + stderr);
  assert.match(stdout, /bare\.js:1:8: Other tools/);
  assert.doesNotMatch(stdout, /typed\.ts|Error running/);
});

const manual = readFileSync(join(root, 'docs/linters.md'), 'utf8');
const setUps = Object.fromEntries(
  [...manual.matchAll(/```js\n\/\/ (\S+)\n([^]*?)```/g)].map(([, name, text]) => [name, text]),
);

const PROGRAM = {
  ...setUps,
  'package.json': {
    name: 'app',
    type: 'module',
    main: 'main.js',
    dependencies: { 'lodash-es': '*' },
    devDependencies: { importspec: '*' },
  },
  'c.js': `import './main.js?use';\n${constants('red', 'dead')}`,
  'log.js': '/** @public */\nexport const exportMenu = { generate: { log: () => 1 } };',
  'unused.js': constants('unused'),
  'main.js': `import { red } from './c.js?use';
import { log } from './log.js?use';
import { chunk } from 'lodash-es?use';
import { gone } from './gone.js?use';
export default [red, log, chunk, gone];`,
};
const install = (...tools) => toolProject(PROGRAM, tools);

test("with the manual's set-up, import-x and eslint-plugin-n find the missing file, and nothing else", async () => {
  const app = install('eslint-plugin-import-x', 'eslint-plugin-n');
  const results = await new ESLint({ cwd: app.dir }).lintFiles(['main.js', 'c.js']);
  assert.deepEqual(
    listed(results).toSorted(),
    ['import-x/no-unresolved', 'importspec/valid', 'n/no-missing-import'].map((rule) => `main.js:4:22 ${rule}`),
  );
});

test('knip finds the dead export and the unused file', async () => {
  const { stdout, stderr } = await install().node([
    inTools('knip/bin/knip.js'),
    '--reporter',
    'compact',
    '--include',
    'files,exports,dependencies,unresolved',
  ]);
  assert.match(stdout, /unused\.js[^]*c\.js: dead/, stdout + stderr);
  assert.doesNotMatch(stdout, /lodash|\bred\b|log\.js/, stdout);
});

test('dependency-cruiser finds the cycle and the missing file', async () => {
  const flags = ['--no-config', '-T', 'json', '--do-not-follow', 'node_modules', 'main.js'];
  const { stdout } = await install().node([inTools('dependency-cruiser/bin/dependency-cruise.mjs'), ...flags]);
  const { dependencies } = JSON.parse(stdout).modules.find(({ source }) => source === 'main.js');
  const having = (mark) => dependencies.filter((each) => each[mark]).map(({ module }) => module);
  assert.deepEqual([having('circular'), having('couldNotResolve')], [['./c.js?use'], ['./gone.js?use']]);
});
