// When the language server does its work. In process, a keystroke can be put at an exact turn of the event loop.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Workspace } from '../../src/commands/editor/workspace.js';
import { Documents } from '../../src/commands/lsp/documents.js';
import { Publisher } from '../../src/commands/lsp/publisher.js';
import { until } from '../support/processes.js';
import { constants, project } from '../support/project.js';

const TYPES = 'importspec-env.d.ts';
const FILES = 40;

const importing = (name) => `import { ${name} } from './colours.js?use=${name}'; console.log(${name});`;

/** A server on a project with declarations, whose `main.js` can be typed in. */
function serve() {
  const others = Array.from({ length: FILES }, (_, at) => [`other${at}.js`, importing('red')]);
  const app = project({
    'jsconfig.json': {},
    [TYPES]: '',
    'colours.js': constants('red', 'green', 'blue'),
    'main.js': importing('red'),
    ...Object.fromEntries(others),
  });
  const workspace = new Workspace();
  workspace.folders = [app.dir];
  const sent = [];
  const connection = { sendDiagnostics: (published) => sent.push(published), console: { error: assert.fail } };
  const publisher = new Publisher(connection, workspace, new Documents(workspace));
  const type = (text) => {
    workspace.setText(app.url('main.js'), text);
    publisher.schedule(app.url('main.js'));
  };
  const startOfCheck = () => new Promise((resolve) => (publisher.onChecked = resolve));
  const declares = (name) =>
    until(
      () => app.read(TYPES).includes(`?use=${name}`),
      () => `the declaration of ${name}`,
    );
  return { app, sent, type, startOfCheck, declares };
}

async function turns(count) {
  for (let turn = 0; turn < count; turn++) await nextTurn();
}

test('a keystroke gets its diagnostics while the declarations are being worked out', async () => {
  const { app, sent, type, startOfCheck, declares } = serve();
  type(importing('green'));
  await startOfCheck();
  await turns(FILES * 1.5);
  sent.length = 0;
  type(`${importing('green')} import './colours.js?use=bleu';`);
  await nextTurn();
  assert.deepEqual(
    sent.flatMap(({ diagnostics }) => diagnostics.map(({ code }) => code)),
    ['ERR_IMPORTSPEC_NOT_EXPORTED'],
  );
  assert.equal(app.read(TYPES), '');
  await declares('green');
});

test('declarations that a keystroke has outdated are never written', async () => {
  const { app, type, startOfCheck, declares } = serve();
  type(importing('green'));
  await startOfCheck();
  // By then main.js has been read, and the files after it have not.
  await turns(FILES * 1.5);
  type(importing('blue'));
  await startOfCheck();
  assert.equal(app.read(TYPES), '');
  await declares('blue');
  assert.doesNotMatch(app.read(TYPES), /use=green/);
});

test('declaring that was given up is done at the next pause, even if the keystroke changed no import', async () => {
  const { app, type, startOfCheck, declares } = serve();
  type(importing('green'));
  await startOfCheck();
  await turns(FILES * 1.5);
  type(`${importing('green')} // A comment.`);
  assert.equal(app.read(TYPES), '');
  await declares('green');
});
