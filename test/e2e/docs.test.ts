// A code block that starts with `// <file name>` is that file. In a `console` block, each `$` line is run among the
// files of the page so far, and must print what follows it.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { shellIn } from '../support/examples.js';
import { root, slowTest, test } from '../support/harness.js';
import { project } from '../support/project.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'ARCHITECTURE.md',
  'CHANGELOG.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), 'utf8');

/** npx has to find each command among the installed ones. */
const NPM = { npm_config_yes: 'false', npm_config_offline: 'true', npm_config_loglevel: 'error' };

for (const page of PAGES.filter((name) => read(name).includes('```console'))) {
  // The tutorial runs TypeScript lazily, which takes a recent Node.
  const testOf = page === 'docs/tutorial.md' ? slowTest : test;
  testOf(`the examples in ${page} print what it says`, async () => {
    const app = project({});
    let unrun;
    for (const [, language, body] of read(page).matchAll(/^```(\w+)\n([^]*?)^```$/gm)) {
      const name = /^\/\/ ([\w./-]+\.\w+)\n/.exec(body)?.[1];
      if (name) app.write({ [(unrun = name)]: body });
      for (const [, command, expected] of language === 'console'
        ? body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)
        : []) {
        const { stdout, stderr } = await shellIn(app, command, NPM).done;
        assert.equal((stdout + stderr).replaceAll(app.url(''), 'file:///app'), expected, `${command} after ${unrun}`);
        unrun = undefined;
      }
    }
    assert.equal(unrun, undefined, 'a file comes after the last command');
  });
}

test('every link between the pages leads to a file and a heading, and the README lists every page', () => {
  for (const page of PAGES) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(root, target)), `${link} in ${page}`);
      if (!anchor) continue;
      const headings = read(target).match(/(?<=^#+ ).*/gm);
      const anchors = headings.map((text) =>
        text
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      assert.ok(anchors.includes(anchor), `${link} in ${page}`);
    }
    if (page !== 'README.md') assert.ok(read('README.md').includes(`](${page})`), page);
  }
});

test('the page of errors has every code', () => {
  const codes = /type ErrorKind =([^;]*)/.exec(read('src/base/errors.ts'))[1].match(/\w+/g);
  assert.deepEqual(read('docs/errors.md').match(/(?<=^\| `)(?!IMPORTSPEC_)[A-Z_]+(?=` +\|)/gm), codes);
});
