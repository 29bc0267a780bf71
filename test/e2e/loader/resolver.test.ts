// The one resolver gives Node's answers, on random packages.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { moduleResolve } from 'import-meta-resolve';
import { Disk } from '../../../src/disk/disk.js';
import { Resolver } from '../../../src/disk/resolver.js';
import { major, test } from '../../support/harness.js';
import { project } from '../../support/project.js';
import { random } from '../../support/random.js';

const FILES = ['index.js', 'a.js', 'a.json', 'b.cjs', 'a/index.js', 'lib/index.json', 'lib/a.js', 'lib/b b.js'];
const TARGETS = ['./a.js', './lib/a.js', './lib/*.js', './*', './none.js', '../a.js', 'a.js', './lib', null];
const SUBPATHS = ['', '/a', '/a.js', '/lib', '/lib/a', '/lib/a.js', '/lib/b b.js', '/b.cjs', '/none'];

const ASK = `import { createRequire } from 'node:module'; import { readFileSync, statSync } from 'node:fs'; import { pathToFileURL } from 'node:url';
  const attempt = (work) => { try { return work(); } catch (error) { return error.code; } };
  const exists = (url) => statSync(new URL(url), { throwIfNoEntry: false });
  console.log(JSON.stringify(JSON.parse(readFileSync('questions.json', 'utf8')).map(([specifier, parent]) => [
    attempt(() => { const url = import.meta.resolve(specifier, parent); return !exists(url) ? 'ERR_MODULE_NOT_FOUND' : exists(url).isFile() ? url : 'ERR_UNSUPPORTED_DIR_IMPORT'; }),
    attempt(() => pathToFileURL(createRequire(parent).resolve(specifier)).href).replace(/^(?!file:).*/, 'none'),
  ])));`;

test('import and require lead where they do in Node, or fail as they do, and import-meta-resolve agrees', async () => {
  const { pick, some, chance } = random(14);
  const target = (depth) =>
    depth === 0 || chance(55)
      ? pick(TARGETS)
      : chance(30)
        ? [target(0), target(0)]
        : { [pick(['import', 'require', 'browser', 'import', 'require', '0'])]: target(depth - 1), default: target(0) };
  const map = (keys) => Object.fromEntries(some(keys, 4).map((key) => [key, target(2)]));
  const app = project({ 'ask.js': ASK });
  // What `exports: false` means depends on the release, and the resolver runs on that of this process.
  const odd = major >= 22 === parseInt(process.versions.node, 10) >= 22 ? false : undefined;
  const questions = [];
  const withOddExports = new Set();
  for (let index = 0; index < 100; index++) {
    const name = `${pick(['', '@s/'])}p${index}`;
    const folder = chance(25) ? `store/${index}` : `node_modules/${name}`;
    const exports = pick([
      undefined,
      undefined,
      target(2),
      map(['.', '.', './a', './lib/*', './*']),
      chance(50) ? map(['.', './a', 'import']) : odd,
    ]);
    if (exports === false) withOddExports.add(name);
    const manifest = {
      name,
      main: pick([undefined, 'a', 'lib', './b.cjs', 'none']),
      exports,
      imports: map(['#a', '#lib/*']),
    };
    app.write({ [`${folder}/package.json`]: manifest, 'node_modules/@s/.keep': '' });
    for (const file of FILES) if (chance(75)) app.write({ [`${folder}/${file}`]: '' });
    if (folder.startsWith('store')) symlinkSync(app.path(folder), app.path(`node_modules/${name}`), 'junction');
    questions.push(...SUBPATHS.map((subpath) => [name + subpath, app.url('ask.js')]));
    questions.push(
      ...['#a', '#lib/a', name, './a', './lib', './lib/b b.js', '.'].map((each) => [each, app.url(`${folder}/x.js`)]),
    );
  }
  app.write({ 'questions.json': questions });
  const answers = JSON.parse(await app.output('ask.js', ['--no-warnings', '--experimental-import-meta-resolve']));
  const [importing, requiring] = ['import', 'require'].map((kind) => new Resolver(new Disk(), ['node', kind]));
  const imported = (question) => {
    try {
      return importing.import(...question);
    } catch (error) {
      return error.code;
    }
  };
  questions.forEach((question, index) =>
    assert.deepEqual(
      [imported(question), requiring.require(...question) ?? 'none'],
      answers[index],
      question.join(' in '),
    ),
  );
  const byLibrary = ([specifier, parent]) => {
    try {
      return moduleResolve(specifier, new URL(parent), new Set(['node', 'import'])).href;
    } catch (error) {
      return error.code;
    }
  };
  process.noDeprecation = true;
  for (const question of questions) {
    if (withOddExports.has(/^(?:@s\/)?p\d+/.exec(question[0])?.[0])) continue;
    assert.equal(imported(question), byLibrary(question), `import-meta-resolve: ${question.join(' in ')}`);
  }
  assert.ok(answers.filter(([url]) => url.startsWith('file:')).length > 150);
});
