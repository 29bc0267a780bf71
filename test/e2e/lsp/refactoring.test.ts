// What a person gets who renames something, moves a file, makes a cycle or wants plain code.
import assert from 'node:assert/strict';
import { openEditor, openWorkspace } from '../../support/editor.js';
import { test } from '../../support/harness.js';

async function references(editor, ...place) {
  const found = await editor.ask('references', ...place, { context: { includeDeclaration: true } });
  return found.map(editor.show).toSorted();
}

const rename = async (editor, file, marked, newName) =>
  editor.apply(await editor.ask('rename', file, marked, { newName }));

async function assertSound(editor) {
  editor.saveAll();
  const { stdout, status } = await editor.app.cli('check', 'app', 'lib');
  assert.equal(status, 0, stdout);
}

test('a tag is found and renamed in every menu, list and importer, and another menu’s is left', async (t) => {
  const other = "export const x = 1, exportMenu = { tags: { warm: ['x'] } };";
  const editor = await openWorkspace(t, {
    'app/other.ts': other,
    'app/barrel.ts': "import '../lib/index.js?use=:warm'; import './other.js?use=:warm';",
  });
  const places = ['app/barrel.ts:1', 'app/main.ts:1', 'lib/colours.ts:3', 'lib/colours.ts:3', 'lib/prelude.ts:1'];
  assert.deepEqual(
    await references(editor, 'lib/colours.ts', 'w¦arm:'),
    places.map((place) => `${place} warm`),
  );
  await rename(editor, 'app/main.ts', ':w¦arm', 'very-hot');
  assert.match(editor.text('lib/colours.ts'), /\{ 'very-hot': \[.*':very-hot\(prefix/);
  assert.equal(editor.text('app/barrel.ts'), "import '../lib/index.js?use=:very-hot'; import './other.js?use=:warm';");
  assert.equal(editor.text('app/other.ts'), other);
  await assertSound(editor);
});

test('a tag that a barrel joins from two menus is renamed in both', async (t) => {
  const editor = await openWorkspace(t, {
    'lib/fire.ts': "export const flame = 1, exportMenu = { tags: { warm: ['flame'] } };",
    'lib/index.ts': "export * from './colours.js'; export * from './fire.js'; export const exportMenu = {};",
    'app/barrel.ts': "import { flame, red } from '../lib/index.js?use=:warm'; flame + red;",
  });
  await rename(editor, 'lib/fire.ts', 'w¦arm', 'hot');
  assert.match(editor.text('app/main.ts'), /:hot,/);
  await assertSound(editor);
});

test('a parameter is renamed in specs, in tags, and in the code and the types of its generator', async (t) => {
  const editor = await openWorkspace(t);
  assert.equal((await references(editor, 'app/main.ts', 'l¦evel')).length, 6);
  await rename(editor, 'lib/log.ts', 'args.l¦evel', 'depth');
  for (const file of ['app/main.ts', 'lib/log.ts', 'lib/prelude.ts']) assert.doesNotMatch(editor.text(file), /level/);
  await assertSound(editor);
});

test('a generated name is renamed in every form that an importer can take it in', async (t) => {
  const forms = [
    ["import { log } from '@?use'; log({ log });", "import { note } from '@?use'; note({ log: note });"],
    ["import { log as say } from '@?use=log'; say();", "import { note as say } from '@?use=note'; say();"],
    ["import { log } from '@?use'; const note = log;", "import { note as log } from '@?use'; const note = log;"],
    [
      "import { X_LOG } from '@?use=:noisy&prefix=x_&case=constant'; X_LOG();",
      "import { X_NOTE } from '@?use=:noisy&prefix=x_&case=constant'; X_NOTE();",
    ],
    ["import { say } from '@?use=log(as=say)'; say();", "import { say } from '@?use=note(as=say)'; say();"],
    ["import * as all from '@?use'; all.log();", "import * as all from '@?use'; all.note();"],
    ["import '@?use=log'; log();", "import '@?use=note'; note();"],
    ["export { log } from '@?use';", "export { note as log } from '@?use';"],
    ["const { log } = await import('@?use'); log();", "const { note: log } = await import('@?use'); log();"],
    ["import('@?use').then((m) => m.log());", "import('@?use').then((m) => m.note());"],
    ["import { log } from '../lib/prelude.js?use'; log();", "import { note } from '../lib/prelude.js?use'; note();"],
  ].map((pair) => pair.map((text) => text.replace('@', '../lib/log.js')));
  const editor = await openWorkspace(t, Object.fromEntries(forms.map(([text], at) => [`app/${at}.ts`, text])));
  const found = await references(editor, 'lib/log.ts', 'l¦og: ');
  for (const at of forms.keys())
    assert.ok(
      found.some((place) => place.startsWith(`app/${at}.ts`)),
      forms[at][0],
    );
  await rename(editor, 'app/main.ts', 'l¦og()', 'note');
  forms.forEach(([, expected], at) => assert.equal(editor.text(`app/${at}.ts`), expected));
  assert.match(editor.text('app/main.ts'), /console\.log\(red, note\(\)/);
  await assertSound(editor);
});

test('a rename that would break something is refused with the reason, and a plain export is left to TypeScript', async (t) => {
  const editor = await openWorkspace(t, { 'app/new.ts': 'HERE' });
  const refuses = (file, marked, newName, reason) =>
    assert.rejects(editor.ask('rename', file, marked, { newName }), reason);
  await refuses('app/main.ts', ':w¦arm', 'loud', /has a "loud" already/);
  await refuses('app/main.ts', ':w¦arm', 'a,b', /cannot be the new name/);
  editor.type('app/new.ts', 'HERE', "import * as all from '../lib/log.js?use=/^lo/';");
  await refuses('app/main.ts', 'l¦og()', 'note', /new\.ts:1.* would select other names/);
  editor.type('app/new.ts', "import * as all from '../lib/log.js?use=/^lo/'", "export * from '../lib/log.js?use'");
  await refuses('app/main.ts', 'l¦og()', 'note', /The star at/);
  editor.type('app/new.ts', ';', '; (');
  await refuses('app/main.ts', 'l¦og()', 'note', /new\.ts does not parse/);
  assert.equal(await editor.ask('prepareRename', 'app/main.ts', '(r¦ed'), null);
});

test('after an export is renamed, each list and menu with the old name has an error and a quick fix', async (t) => {
  const editor = await openWorkspace(t, {
    'app/new.ts': "import { x_blue } from '../lib/colours.js?use=blue&prefix=x_'; x_blue;",
  });
  editor.open('lib/colours.ts', 'app/main.ts');
  await editor.expect('app/main.ts', []);
  editor.type('lib/colours.ts', 'blue =', 'navy =');
  await editor.expect('app/new.ts', ['NOT_EXPORTED blue']);
  await editor.act('app/new.ts', '=b¦lue', '"navy"');
  assert.equal(editor.text('app/new.ts'), "import { x_navy } from '../lib/colours.js?use=navy&prefix=x_'; x_navy;");

  editor.type('lib/colours.ts', 'orange =', 'amber =');
  await editor.expect('lib/colours.ts', ['MENU orange']);
  await editor.expect('app/main.ts', ['MENU orange']);
  await editor.act('lib/colours.ts', "'o¦range'", '"amber"');
  await editor.expect('app/main.ts', ['NOT_EXPORTED orange']);
  await editor.act('app/main.ts', '!o¦range', '"amber"');
  for (const file of ['lib/colours.ts', 'app/main.ts', 'app/new.ts']) await editor.expect(file, []);
});

async function move(editor, from, to) {
  const files = [{ oldUri: editor.app.url(from), newUri: editor.app.url(to) }];
  editor.apply((await editor.connection.sendRequest('workspace/willRenameFiles', { files })) ?? {});
}

test('specs and include lists follow a file or a folder that moves, and plain imports are left', async (t) => {
  const editor = await openWorkspace(t);
  await move(editor, 'lib/store.ts', 'lib/new place/shop.ts');
  assert.match(editor.text('app/main.ts'), /'\.\.\/lib\/new place\/shop\.js\?use=put,clear&new=Store'/);
  assert.match(editor.text('lib/prelude.ts'), /'\.\/new place\/shop\.js'\]/);
  assert.match(editor.text('lib/index.ts'), /'\.\/store\.js'/);

  await move(editor, 'lib/prelude.ts', 'lib/deep/prelude.ts');
  assert.match(editor.text('lib/prelude.ts'), /\['\.\.\/colours\.js\?use=:warm', '\.\.\/log\.js\?use/);
});

test('a moved folder changes only the specs that cross its edge, and each keeps its way of spelling', async (t) => {
  const editor = await openEditor(t, {
    'package.json': { type: 'module', imports: { '#a': './src/old/a.js?use', '#src/*': './src/*' } },
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
    'src/old/a.ts': "export const a = 1; import './index.js?use'; import '../top.js?use';",
    'src/old/index.ts': 'export const b = 1;',
    'src/top.ts':
      ['./old/a', './old', './old/a.ts', '@/old/a.js', '#src/old/a.js']
        .map((path) => `import '${path}?use';`)
        .join('') + "import '#a';",
  });
  const top = editor.text('src/top.ts');
  await move(editor, 'src/old', 'src/x/new');
  assert.equal(editor.text('src/top.ts'), top.replaceAll('old', 'x/new'));
  assert.equal(editor.text('src/old/a.ts'), "export const a = 1; import './index.js?use'; import '../../top.js?use';");
  assert.match(editor.text('package.json'), /"\.\/src\/x\/new\/a\.js\?use"/);
});

test('a cycle that stops the program is an error in its file, with the edit of fix, in a project without specs', async (t) => {
  const editor = await openEditor(t, {
    'main.js': "import { Dog } from './index.js'; console.log(new Dog().legs);",
    'index.js': "export * from './dog.js';\nexport * from './animal.js';",
    'dog.js': "import { Animal } from './index.js';\nexport class Dog {}",
    'animal.js': 'export class Animal { legs = 4; }',
  });
  editor.open('dog.js');
  await editor.expect('dog.js', []);
  editor.type('dog.js', 'Dog {', 'Dog extends Animal {');
  await editor.expect('dog.js', ['CYCLE Animal']);
  await editor.act('dog.js', 'extends A¦nimal', 'Cure');
  await editor.expect('dog.js', []);
  editor.saveAll();
  assert.equal(await editor.app.output('main.js', []), '4');
  assert.deepEqual(editor.asked, []);
});

test('eject is a refactoring for one import, and makes its helper', async (t) => {
  const editor = await openWorkspace(t);
  await editor.act('app/main.ts', ':w¦arm', 'Eject');
  assert.match(editor.text('app/main.ts'), /^import \{ red \} from '\.\.\/lib\/colours\.js';\n.*log\.js\?use/);
  await editor.act('app/main.ts', '{ l¦og }', 'Eject');
  assert.match(editor.text('app/main.ts'), /\nimport \{ log \} from '\.\/main\.log\.js';\n.*store\.js\?use/);
  assert.match(editor.text('app/main.log.ts'), /export const log = exportMenu\.generate\.log\(/);
  assert.deepEqual(await editor.actions('app/main.ts', 'cons¦ole'), []);
});
