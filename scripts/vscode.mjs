// Installs the packed extension in code-server, and goes through the table of docs/editors.md in Chromium, beside
// TypeScript's own server. With --screenshot, it also renews docs/editor.png.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { condaProgram } from './nodes.mjs';

const root = join(import.meta.dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'importspec-vscode-'));
const app = join(scratch, 'shop');

const FILES = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "nodenext", "types": [], "skipLibCheck": true } }',
  'colours.ts': `export const red = '#f00';
export const orange = '#f80';
export const blue = '#00f';
export const exportMenu = { tags: { warm: ['red', 'orange'], cool: ['blue'] } };
`,
  'log.ts': `export const exportMenu = {
  params: { level: { choices: ['info', 'debug'], default: 'info' } },
  generate: { log: () => (text: string) => text.length },
};
`,
  'main.ts': `import { log } from './log.js?use&with.level=debug';
import * as accent from './colours.js?use=red,bleu';
import { orange } from './colours.js?use=:warm';
import { red } from './colours.js';

log(orange + red + accent.red);
`,
  'zoo/index.ts': "export * from './dog.js';\nexport * from './animal.js';\n",
  'zoo/dog.ts': "import { Animal } from './index.js';\nexport class Dog {}\n",
  'zoo/animal.ts': 'export class Animal {}\n',
  'zoo/start.ts': "import './index.js';\n",
  '../data/User/settings.json': JSON.stringify({
    'files.autoSave': 'afterDelay',
    'files.autoSaveDelay': 100,
    'files.refactoring.autoSave': true,
    'editor.fontSize': 16,
    'editor.minimap.enabled': false,
    'editor.codeActionWidget.includeNearbyQuickFixes': false,
    'typescript.updateImportsOnFileMove.enabled': 'always',
    'typescript.disableAutomaticTypeAcquisition': true,
    'workbench.startupEditor': 'none',
    'workbench.secondarySideBar.defaultVisibility': 'hidden',
    'extensions.autoCheckUpdates': false,
    'chat.disableAIFeatures': true,
  }),
};

for (const [name, text] of Object.entries(FILES)) {
  mkdirSync(dirname(join(app, name)), { recursive: true });
  writeFileSync(join(app, name), text);
}
mkdirSync(join(app, 'node_modules'));
symlinkSync(root, join(app, 'node_modules/importspec'));

const codeServer = condaProgram('code-server', 'code-server', 'code-server');
const env = { ...process.env, PATH: dirname(codeServer) + delimiter + process.env.PATH, XDG_CONFIG_HOME: scratch };
const folders = ['--user-data-dir', join(scratch, 'data'), '--extensions-dir', join(scratch, 'extensions')];
execFileSync(codeServer, [...folders, '--install-extension', join(root, 'editors/vscode/importspec.vsix')], { env });
const quiet = ['--disable-telemetry', '--disable-update-check', '--disable-workspace-trust'];
const server = spawn(codeServer, [...folders, ...quiet, '--auth', 'none', '--bind-addr', '127.0.0.1:0'], {
  env,
  detached: true,
});
let log = '';
server.stdout.on('data', (text) => (log += text));

async function until(what, condition) {
  for (const deadline = Date.now() + 30_000; !(await condition());) {
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
    await setTimeout(200);
  }
}

await until('code-server', () => log.includes('listening on http'));
const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
const browser = await createRequire(join(root, 'test/tools/'))('playwright-core').chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1100, height: 480 } });
const { keyboard } = page;

const read = (name) => (existsSync(join(app, name)) ? readFileSync(join(app, name), 'utf8') : '');
const has = (name, text) => until(`${text} in ${name}, which has\n${read(name)}`, () => read(name).includes(text));
const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

async function quickInput(text, entry) {
  await keyboard.press('Escape');
  await keyboard.press('Control+p');
  await page.locator('.quick-input-box input').fill(text);
  await shows('.quick-input-list .monaco-list-row.focused', entry);
  await keyboard.press('Enter');
  await setTimeout(500);
}

const command = (title) => quickInput(`>${title}`, title);

/** Puts the cursor where "¦" is in a piece of a file. */
async function goTo(name, marked) {
  await has(name, marked.replace('¦', ''));
  const lines = read(name)
    .slice(0, read(name).indexOf(marked.replace('¦', '')) + marked.indexOf('¦'))
    .split('\n');
  await quickInput(`${name}:${lines.length}:${lines.at(-1).length + 1}`, name.split('/').at(-1));
}

async function codeAction(name, marked, title) {
  const entry = page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
  await until(title, async () => {
    await goTo(name, marked);
    await keyboard.press('Control+.');
    await setTimeout(1000);
    return entry.isVisible();
  });
  // The list ignores the mouse until that has moved.
  await entry.hover({ force: true });
  await entry.click({ force: true });
}

async function renameAt(name, marked, to) {
  await goTo(name, marked);
  await keyboard.press('F2');
  await page.locator('.rename-box input').fill(to);
  await keyboard.press('Enter');
}

const STEPS = {
  async 'the offer of declarations'() {
    await goTo('main.ts', '¦import');
    await page.locator('.notification-toast .monaco-button', { hasText: 'Create it' }).click();
    await has('importspec-env.d.ts', '?use=:warm');
  },
  async completion() {
    await goTo('main.ts', ":warm¦'");
    await keyboard.type(',:');
    await shows('.suggest-widget .monaco-list-row', 'cool');
    await keyboard.type('co');
    await setTimeout(500);
    await keyboard.press('Enter');
    await has('main.ts', ":warm,:cool'");
  },
  async 'did you mean'() {
    await codeAction('main.ts', 'bl¦eu', 'Change to "blue"');
    await has('main.ts', 'red,blue');
  },
  async 'types with no command'() {
    await has('importspec-env.d.ts', '?use=red,blue');
    await setTimeout(2000);
    await goTo('main.ts', 'l¦og(');
    await command('Show or Focus Hover');
    await shows('.monaco-hover', 'log(text: string): number');
  },
  async hover() {
    await goTo('main.ts', ':wa¦rm');
    await command('Show or Focus Hover');
    await shows('.monaco-hover', 'Selects 3 names');
    await setTimeout(1000);
    if (process.argv.includes('--screenshot')) await page.screenshot({ path: join(root, 'docs/editor.png') });
  },
  async definition() {
    await goTo('main.ts', 'with.le¦vel');
    await keyboard.press('F12');
    await shows('.tab.active', 'log.ts');
    await shows('.statusbar', 'Ln 2, Col 13');
  },
  async references() {
    await goTo('colours.ts', 'wa¦rm');
    await keyboard.press('Shift+F12');
    await shows('.peekview-title', 'References (2)');
  },
  async 'renaming a tag and a generated name'() {
    await renameAt('main.ts', ':wa¦rm', 'hot');
    await has('colours.ts', '{ hot:');
    await renameAt('main.ts', 'l¦og(', 'note');
    await has('log.ts', '{ note:');
    await has('main.ts', '\nnote(orange');
  },
  async "TypeScript's rename of an export"() {
    await renameAt('colours.ts', 'const bl¦ue', 'navy');
    await has('colours.ts', 'const navy');
    await codeAction('colours.ts', "'bl¦ue'", 'Change to "navy"');
    await codeAction('main.ts', 'red,bl¦ue', 'Change to "navy"');
    await has('main.ts', 'red,navy');
  },
  async 'a moved file gets each edit once'() {
    const before = read('main.ts');
    await goTo('colours.ts', '¦export');
    await command('Reveal Active File in Explorer View');
    await keyboard.press('F2');
    await page.locator('.explorer-folders-view input').fill('theme/paints.ts');
    await keyboard.press('Enter');
    await page.locator('.monaco-dialog-box .monaco-button', { hasText: 'OK' }).click();
    await has('main.ts', "'./theme/paints.js';");
    await has('importspec-env.d.ts', './theme/paints.js?use');
    await setTimeout(2000);
    assert.equal(read('main.ts'), before.replaceAll('./colours.js', './theme/paints.js'));
    assert.equal(await page.locator('.tab.dirty').count(), 0);
  },
  async 'a cycle'() {
    await goTo('zoo/dog.ts', 'Dog¦ {');
    await keyboard.insertText(' extends Animal');
    await codeAction('zoo/dog.ts', 'extends An¦imal', 'Cure the import cycle');
    await has('zoo/dog.ts', "'./animal.js'");
  },
  async eject() {
    await codeAction('main.ts', 'with.le¦vel', 'Eject');
    await has('main.ts', "'./main.log.js'");
    await has('main.log.ts', 'exportMenu.generate.note(');
  },
};

try {
  await page.goto(`${/listening on (http\S+)/.exec(log)[1]}?folder=${encodeURIComponent(app)}`);
  await shows('.explorer-folders-view', 'main.ts');
  for (const [title, step] of Object.entries(STEPS)) {
    await step();
    console.log(`ok: ${title}`);
  }
} catch (error) {
  const path = join(tmpdir(), 'importspec-vscode-failure.png');
  await page.screenshot({ path });
  console.error(`${path} shows the editor.`);
  throw error;
} finally {
  await browser.close();
  // code-server leaves its extension host running, so the whole group of processes is ended.
  process.kill(-server.pid, 'SIGKILL');
  await once(server, 'exit');
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
