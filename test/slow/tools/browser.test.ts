// A page with specs in Chromium, from Vite's dev server and from its build.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useBrowser } from '../../support/browser.js';
import { LOG } from '../../support/fixtures.js';
import { NODE } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';
import { constants } from '../../support/project.js';
import { inTools, toolProject, VITE_CONFIG } from '../../support/tools.js';

const VITE = inTools('vite/bin/vite.js');
const menu = (name) =>
  `${constants('red', 'blue')}export const exportMenu = { tags: { mine: ['${name}'] }, generate: { who: ({ importer }) => '${name} ' + importer } };`;
const FILES = {
  'vite.config.js': VITE_CONFIG(),
  'index.html': '<p></p><script type="module" src="/src/main.ts"></script>',
  'src/c.js': menu('red'),
  'src/log.js': LOG,
  'src/prelude.js': "export const exportMenu = { include: ['date-fns?use=isDate'] };",
  'src/hidden.js': "export { is } from 'ramda';",
  'src/main.ts': `import { chunk } from 'lodash?use'; import * as c from './c.js?use=:mine,who'; import './prelude.js?use';
    import { is } from './hidden.js?use'; import { renderInline } from 'markdown-it?use&new';
    const parts: unknown[] = [chunk([1, 2], 1).length, Object.keys(c).sort(), c.who, isDate(1), is(Number, 1), renderInline('*a*')];
    document.querySelector('p').textContent = parts.join(' ');
    import.meta.hot?.accept();`,
};
const shows = (name) => `2 ${[name, 'who'].toSorted()} ${name} file:///src/main.ts false true <em>a</em>`;

const newPage = useBrowser();

async function visit(app, command, look) {
  const { result, stop } = startService(NODE, [VITE, command, '--host', '127.0.0.1', '--port', '0'], {
    cwd: app.dir,
    env: { NO_COLOR: '1' },
  });
  try {
    const address = () => /http:\/\/127\.0\.0\.1:\d+/.exec(result.stdout)?.[0];
    await until(address, () => JSON.stringify(result));
    const page = await newPage();
    const events = [];
    page.on('load', () => events.push('load')).on('pageerror', ({ message }) => events.push(message));
    await page.goto(address());
    const showing = (text) =>
      until(
        async () => (await page.textContent('p').catch(() => '')) === text,
        () => JSON.stringify([events, result]),
      );
    await look(showing, events, result);
    await page.close();
  } finally {
    await stop();
  }
}

test('the dev server serves specs with no second reload, and an edit to a menu updates the page', async () => {
  const app = toolProject(FILES, ['vite']);
  await visit(app, 'dev', async (showing, events, result) => {
    await showing(shows('red'));
    app.write({ 'src/c.js': menu('blue') });
    await showing(shows('blue'));
    assert.deepEqual(events, ['load']);
    assert.doesNotMatch(result.stdout + result.stderr, /reload|new dependencies|error/i);
  });
});

test('the build runs', async () => {
  const app = toolProject(FILES, ['vite']);
  const { status, stderr } = await app.node([VITE, 'build']);
  assert.equal(status, 0, stderr);
  await visit(app, 'preview', (showing) => showing(shows('red')));
});
