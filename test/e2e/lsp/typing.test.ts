// What a person gets who types a spec, or points at one.
import assert from 'node:assert/strict';
import { openWorkspace } from '../../support/editor.js';
import { test } from '../../support/harness.js';

const OPTIONS = 'rename prefix suffix case version private hook object new probe lazy direct with. json.';

test('names, tags, options, parameters and choices are completed, also in a file that does not parse', async (t) => {
  const cases = {
    "import {} from '../lib/colours.js?use=¦';": 'blue orange red :warm :loud :all :default',
    "import {} from '../lib/colours.js?use=red,!:w¦';": 'warm loud all default',
    "import {} from '../lib/index.js?use=:¦": 'warm loud all default',
    "import {} from '../lib/colours.js?¦';": 'use',
    "import {} from '../lib/log.js?use&¦';": `with.level ${OPTIONS}`,
    "await import('../lib/log.js?use&with.¦": 'level',
    "import '../lib/prelude.js?use&with.level=¦'; const = (": 'info debug',
    "import {} from '../lib/log.js?use=log(¦)';": 'level as prefix suffix',
    "import {} from '../lib/log.js?use=log(as=x,level=d¦)';": 'info debug',
    "import {} from '../lib/colours.js?use&case=¦';": 'camel pascal snake constant',
    "import {} from '../lib/store.js?use&new=¦';": 'Store',
    "import {} from '../lib/store.js?use=¦&new=Store';": 'put clear :all :default',
    "import { ¦ } from '../lib/colours.js?use=:warm&prefix=c_';": 'c_red c_orange',
    "import { red, b¦ } from '../lib/colours.js?use';": 'blue orange',
    "import { ¦ } from '../lib/store.js?use&new=Store'; if (": 'put clear',
    "import { ¦ } from '../lib/colours.js';": '',
    "import { red as ¦ } from '../lib/colours.js?use';": '',
    "export const a = 1, exportMenu = { tags: { t: ['a'], u: ['¦'] } };": 'a :t :u :all :default',
  };
  const editor = await openWorkspace(t, { 'app/new.ts': 'HERE' });
  let last = 'HERE';
  for (const [marked, expected] of Object.entries(cases)) {
    editor.type('app/new.ts', last, (last = marked.replace('¦', '')));
    const items = (await editor.ask('completion', 'app/new.ts', marked)) ?? [];
    assert.deepEqual(
      items.map(({ label }) => label).toSorted(),
      expected.split(' ').filter(Boolean).toSorted(),
      marked,
    );
  }
});

test('a completion replaces the word at the cursor, and comes from the unsaved text of the menu', async (t) => {
  const editor = await openWorkspace(t);
  editor.type('lib/colours.ts', 'loud:', 'wild:');
  const items = await editor.ask('completion', 'app/main.ts', ':w¦arm');
  const { textEdit, detail } = items.find(({ label }) => label === 'wild');
  assert.equal(detail, 'loud_red, loud_orange');
  editor.apply({ changes: { [editor.app.url('app/main.ts')]: [textEdit] } });
  assert.match(editor.text('app/main.ts'), /\?use=:wild,!orange'/);
});

test('an error lies on the very item, with its code, and "did you mean" mends it', async (t) => {
  const cases = [
    ['colours.js?use=:wram', 'UNKNOWN_TAG :wram', 'colours.js?use=:warm'],
    ['colours.js?use=blue,!oragne', 'NOT_EXPORTED oragne', 'colours.js?use=blue,!orange'],
    ['colours.js?use=warm', 'NOT_EXPORTED warm', 'colours.js?use=:warm'],
    ['colours.js?use&lazzy', 'SYNTAX lazzy', 'colours.js?use&lazy'],
    ['colours.js?use&case=camle', 'SYNTAX camle', 'colours.js?use&case=camel'],
    ['log.js?use=log&with.levle=info', 'ARGUMENT levle', 'log.js?use=log&with.level=info'],
    ['log.js?use=log(level=debugg)', 'ARGUMENT debugg', 'log.js?use=log(level=debug)'],
    ['store.js?use=put&new=Stor', 'NOT_EXPORTED Stor', 'store.js?use=put&new=Store'],
    ['colours.js?lazy', 'NOT_A_SPEC ../lib/colours.js?lazy', 'colours.js?use&lazy'],
  ];
  const editor = await openWorkspace(t, { 'app/new.ts': "import * as all from '../lib/HERE';" });
  let last = 'HERE';
  for (const [wrong, diagnostic, right] of cases) {
    editor.type('app/new.ts', last, wrong);
    await editor.expect('app/new.ts', [diagnostic]);
    await editor.act(
      'app/new.ts',
      `${diagnostic.split(' ')[1]}¦`,
      diagnostic.startsWith('NOT_A') ? 'Mend' : 'Change to',
    );
    assert.equal(editor.text('app/new.ts'), `import * as all from '../lib/${right}';`);
    await editor.expect('app/new.ts', []);
    last = right;
  }
});

test('each wrong item and each wrong name in the braces has its own error, also where the file does not parse', async (t) => {
  const editor = await openWorkspace(t, {
    'app/new.ts': `import '../lib/colours.js?use=rde,blue,:nope';
import { bleu, type Shape } from '../lib/colours.js?use';
import './missing.js?use';`,
  });
  editor.open('app/new.ts');
  const errors = ['NOT_EXPORTED rde', 'UNKNOWN_TAG :nope', 'ERR_MODULE_NOT_FOUND ./missing.js'];
  await editor.expect('app/new.ts', [...errors, 'NOT_EXPORTED bleu']);
  editor.type('app/new.ts', "missing.js?use';", "missing.js?use'; function half( { '");
  await editor.expect('app/new.ts', errors);
});

test('a hover shows what a spec selects, the final names, and whether the barrel is skipped', async (t) => {
  const editor = await openWorkspace(t, {
    'lib/package.json': { type: 'module', sideEffects: false },
    'app/new.ts': "import { RED } from '../lib/index.js?use=:warm&case=constant';",
  });
  const { contents } = await editor.ask('hover', 'app/new.ts', ':w¦arm');
  assert.match(
    contents.value,
    /^Selects 2 names of `index\.ts`[^]*`RED` \| export `red` of `colours\.ts`[^]*`ORANGE`[^]*barrel is skipped/,
  );
  const generated = await editor.ask('hover', 'app/main.ts', 'log.js¦');
  assert.match(generated.contents.value, /`log` \| generated `log` of `log\.ts` with `\{"level":"debug"\}`/);
  assert.equal(await editor.ask('hover', 'app/main.ts', 'cons¦ole'), null);
});

test('a definition is the tag, the parameter, the export, the generator or the method', async (t) => {
  const editor = await openWorkspace(t, {
    'app/env.cjs': 'exports.exportMenu = { fallback: () => 1 };\nexports.own = 1;',
    'app/new.ts': `import { x_log } from '../lib/prelude.js?use=log&prefix=x_';
import * as env from './env.cjs?use=PORT,own';
import '../lib/index.js?use=:warm';
x_log(env.PORT);`,
  });
  const cases = [
    ['app/main.ts', ':w¦arm', 'lib/colours.ts:3 warm'],
    ['app/main.ts', '!or¦ange', 'lib/colours.ts:1 orange'],
    ['app/main.ts', 'with.l¦evel', 'lib/log.ts:2 level'],
    ['app/main.ts', '{ l¦og }', 'lib/log.ts:4 log'],
    ['app/main.ts', 'p¦ut()', 'lib/store.ts:5 put'],
    ['app/main.ts', 'cl¦ear', 'lib/store.ts:2 clear'],
    ['app/main.ts', 'new=S¦tore', 'lib/store.ts:4 Store'],
    ['app/main.ts', 'colo¦urs', 'lib/colours.ts:1 '],
    ['app/new.ts', 'x_l¦og(', 'lib/log.ts:4 log'],
    ['app/new.ts', 'env.P¦ORT', 'app/env.cjs:1 fallback'],
    ['app/new.ts', ',o¦wn', 'app/env.cjs:2 own'],
    ['app/new.ts', ':w¦arm', 'lib/colours.ts:3 warm'],
    ['lib/colours.ts', "'r¦ed'", 'lib/colours.ts:1 red'],
    ['lib/prelude.ts', ':w¦arm', 'lib/colours.ts:3 warm'],
  ];
  for (const [file, marked, expected] of cases) {
    assert.deepEqual((await editor.ask('definition', file, marked))?.map(editor.show), [expected], marked);
  }
});
