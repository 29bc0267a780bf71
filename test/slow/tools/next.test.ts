// A Next.js app with specs on the server, in the browser and at the edge.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useBrowser } from '../../support/browser.js';
import { NEXT_BUNDLERS, nextBuild, nextProject, nextServer } from '../../support/next.js';
import { until } from '../../support/processes.js';
import { constants } from '../../support/project.js';

const menu = (name) => `${constants('red', 'blue')}
export const exportMenu = { tags: { mine: ['${name}'] }, generate: { who: ({ importer }: { importer: string }) => importer.split('/').pop() } };`;
const IMPORTS = "import * as c from '@/lib/c?use=:mine,who'; import { sep } from '../lib/old.cjs?use';";
const TEXT = "[Object.keys(c).sort(), c.who, sep].join(' ')";
const CLIENT = `'use client'; import { useEffect, useState } from 'react'; ${IMPORTS} import { late } from '../lib/late?use&lazy';
export function Client() { const [live, set] = useState(''); useEffect(() => set(late()), []); return <p id="client">{${TEXT} + live}</p>; }`;
const tick = (count) => `'use client'; export const Tick = () => <p id="tick">${count}</p>;`;
const FILES = {
  'tsconfig.json': {
    compilerOptions: { paths: { '@/*': ['./*'] }, jsx: 'react-jsx', module: 'esnext', moduleResolution: 'bundler' },
  },
  'lib/c.ts': menu('red'),
  'lib/late.ts': "export const late = () => ' live';",
  'lib/old.cjs': "exports['s' + 'ep'] = 'old';",
  'lib/once.js': 'export const runs = (globalThis.runs = (globalThis.runs ?? 0) + 1);',
  'app/client.tsx': CLIENT,
  'app/tick.js': tick(0),
  'app/page.tsx': `${IMPORTS} import { Client } from './client?use'; import '../lib/once.js'; import '../lib/once.js?use=runs(as=count)';
    import { Tick } from './tick.js';
    export default () => <><p id="server">{${TEXT}}</p><p id="runs">{count}</p><Client /><Tick /></>;`,
  'app/edge/route.ts': `${IMPORTS.replace('../', '../../')} export const runtime = 'edge'; export const GET = () => new Response(${TEXT});`,
};

const newPage = useBrowser();

async function open(address, result) {
  const page = await newPage();
  await page.goto(address, { timeout: 120_000 });
  const showing = (selector, wanted) => {
    let seen;
    const matches = async () =>
      wanted.test(
        (seen = (
          await page
            .locator(selector)
            .allTextContents()
            .catch(() => [])
        ).join()),
      );
    return until(matches, () => `${selector} shows ${seen?.slice(-500)}\n${result.stdout}${result.stderr}`);
  };
  await showing('#server', /^red,who page\.tsx old$/);
  await showing('#client', /^red,who client\.tsx old live$/);
  return { page, showing };
}

/** Next.js loses an edit that comes before the browser has subscribed, so a file without specs is edited until one arrives. */
async function untilListening(app, page) {
  let loads = 0;
  page.on('load', () => loads++);
  for (let count = 1; count <= 12; count++) {
    // An edit that comes too soon after a load makes Next.js load the page again, so the pause grows.
    await page.waitForTimeout(500 * count);
    const before = loads;
    app.write({ 'app/tick.js': tick(count) });
    const shown = page.locator('#tick', { hasText: new RegExp(`^${count}$`) }).waitFor({ timeout: 2_000 * count });
    const hasArrived = await shown.then(
      () => true,
      () => false,
    );
    await page.waitForLoadState();
    // A page that was loaded again shows the edit, and has yet to subscribe.
    if (hasArrived && loads === before) return;
  }
  assert.fail('No edit to a file without specs reached the browser.');
}

for (const [name, flag] of Object.entries(NEXT_BUNDLERS)) {
  test(`${name} builds for the server, the client and the edge, and a target runs once`, async () => {
    const app = nextProject(FILES);
    const { stdout, stderr, status } = await nextBuild(app, flag);
    assert.equal(status, 0, stdout + stderr);
    await nextServer(app, ['start'], async (address, result) => {
      const { showing } = await open(address, result);
      await showing('#runs', /^1$/);
      assert.equal(await (await fetch(`${address}/edge`)).text(), 'red,who route.ts old');
    });
  });

  test(`in dev under ${name}, an edit to a menu reaches the browser, and a bad spec is in the overlay`, async () => {
    const app = nextProject(FILES);
    await nextServer(app, ['dev', flag], async (address, result) => {
      const { page, showing } = await open(address, result);
      await untilListening(app, page);
      app.write({ 'lib/c.ts': menu('blue') });
      await showing('#client', /^blue,who client\.tsx old live$/);
      app.write({ 'app/client.tsx': `\n${CLIENT.replace(':mine', ':mien')}` });
      await showing('[data-nextjs-dialog]', /client\.tsx:2:\d+: ERR_IMPORTSPEC_UNKNOWN_TAG/);
    });
  });
}
