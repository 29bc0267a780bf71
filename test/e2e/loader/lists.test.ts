import assert from 'node:assert/strict';
import { inThread, test } from '../../support/harness.js';
import perl from '../../cases/perl-lists.json';
import { COLOURS } from '../../support/fixtures.js';
import { constants, LOADER, project } from '../../support/project.js';

test("all 200 lists give Perl's answer", async () => {
  const source = (menu) => `${constants(...perl.exports)}export const exportMenu = ${JSON.stringify(menu)};`;
  const app = project(Object.fromEntries(perl.cases.map(({ menu }, index) => [`${index}.js`, source(menu)])));
  const results = await app.importEach(perl.cases.map(({ list }, index) => `./${index}.js?use=${list}`));
  assert.equal(results.length, 200);
  perl.cases.forEach(({ list, bindings, error }, index) => {
    const { names, code } = results[index];
    assert.deepEqual(code ?? Object.fromEntries(names), error ?? bindings, `case ${index}: ${list}`);
  });
});

test('items select from left to right', () =>
  project({ 'c.js': COLOURS }).expect({
    './c.js?use': ['red', 'green'],
    './c.js?use=': ['red', 'green'],
    './c.js?use= blue , "red" ,': ['blue', 'red'],
    './c.js?use=default': { default: 'palette' },
    './c.js?use=:warm,!orange': ['red', 'yellow'],
    './c.js?use=:all': ['red', 'green', 'blue', 'orange', 'yellow', 'pink', 'mixRgb'],
    './c.js?use=:all,!red,!/e/,red': ['red', 'pink', 'mixRgb'],
    './c.js?use=!red': ['green'],
    './c.js?use=/^R/ig': ['red'],
    './c.js?use=/nothing/': [],
    './c.js?use=/default|Menu/&private': [],
    './c.js?use=:loud': { loud_red: 'red', loud_orange: 'orange', loud_yellow: 'yellow', pink: 'pink' },
    './c.js?use=:loud,!:warm': ['pink'],
    './c.js?use=red,red(as=r)': { red: 'red', r: 'red' },
    './c.js?use=hidden&private': ['hidden'],
    './c.js?use=/^h/&private': ['hidden'],
    './c.js?%75se=%72ed': ['red'],
  }));

test('renaming applies in order, and spares default', () =>
  project({ 'c.js': COLOURS, 'n.js': constants('parseURL', 'to_hex2', '_inner', 'HTTPServer') }).expect({
    './c.js?use=red(as=r,prefix=a_,suffix=_z),default&prefix=o_&suffix=_o': { o_a_r_z_o: 'red', default: 'palette' },
    './c.js?use=:loud(prefix=very_),!/e/&prefix=c_': { c_very_pink: 'pink' },
    './c.js?use=default(as=all)&prefix=c_': { c_all: 'palette' },
    './c.js?use=red(as=default)': { default: 'red' },
    './c.js?use=mixRgb&case=constant&suffix=_fn&prefix=do_&rename=/^mix(.+)/$1Blend/': ['DO_RGB_BLEND_FN'],
    './c.js?use=green&rename=/e/\\//g': ['gr//n'],
    './c.js?use=red&prefix=a+b%26%23%': ['a+b&#%red'],
    './n.js?use&case=camel': ['parseUrl', 'toHex2', '_inner', 'httpServer'],
    './n.js?use&case=pascal': ['ParseUrl', 'ToHex2', '_Inner', 'HttpServer'],
    './n.js?use&case=snake': ['parse_url', 'to_hex2', '_inner', 'http_server'],
    'node:path?use=/name$/&prefix=path_&case=camel': ['pathBasename', 'pathDirname', 'pathExtname'],
  }));

test('a bad list is a coded error that shows the way out', () =>
  project({ 'c.js': COLOURS }).expect({
    './c.js?use=red,gren': ['NOT_EXPORTED', /"gren" is not offered by \.\/c\.js\. Did you mean "green"\?/],
    './c.js?use=one,two,!three,:four': ['NOT_EXPORTED', /"one".*"two".*"three".*":four"/],
    './c.js?use=hidden': ['NOT_EXPORTED', /&private/],
    './c.js?use=warm': ['NOT_EXPORTED', /the tag ":warm"/],
    './c.js?use=red,!:cold': ['UNKNOWN_TAG', /:all, :default, :warm, :loud/],
    './c.js?use=red(as=x),green(as=x)': ['COLLISION', /"red" and "green"/],
    './c.js?use=:warm&rename=/.+/x/': ['COLLISION', /"x"/],
    './c.js?use=:warm(as=x)': ['SYNTAX', /more than one name/],
    './c.js?use=red&rename=/.+//': ['SYNTAX', /not a name/],
    './c.js?use=red&prefx=a': ['SYNTAX', /Did you mean "prefix"/],
    './c.js?use=red&use=green': ['SYNTAX', /twice/],
    './c.js?use=red#x': ['SYNTAX', /%23/],
    './c.js?use=red(level=1)': ['ARGUMENT', /Nothing receives the argument "level"/],
    './c.js?use=red&with.level=1': ['ARGUMENT', /Nothing receives/],
  }));

test('a message names the spec, the importer and the target', async () => {
  const app = project({ 'c.js': COLOURS, 'main.js': "import { red } from './c.js?use=red,gren';" });
  const expected = [
    'ERR_IMPORTSPEC_NOT_EXPORTED: "gren" is not offered by ./c.js. Did you mean "green"?',
    '  spec      ./c.js?use=red,gren',
    `  importer  ${app.url('main.js')}`,
    `  target    ${app.url('c.js')}`,
  ];
  const said = await app.failure();
  assert.ok(said.includes(expected.join('\n')), said);
});

test('without a list, the braces are the list', async () => {
  const app = project({
    'c.js': COLOURS,
    'again.js': "export { pink, blue as sky, default as p } from './c.js?use'; export * from './c.js?use';",
    'main.js': `
      import palette, { blue, /* , hidden */ 'orange' as o } from './c.js?use';
      import * as defaults from './c.js?use';
      import * as again from './again.js';
      import p2, { c_red } from './c.js?use&prefix=c_';
      import {} from './c.js?use&private';
      console.log(palette, blue, o, p2, c_red);
      for (const ns of [defaults, again, await import('./c.js?use')]) console.log(Object.keys(ns).join());`,
    'hidden.js': "import { hidden } from './c.js?use';",
    'unlisted.js': "import { red, blue } from './c.js?use=red';",
    'unrenamed.js': "import { red } from './c.js?use=red&prefix=c_';",
  });
  assert.equal(await app.output(), 'palette blue orange palette red\ngreen,red\ngreen,p,pink,red,sky\ngreen,red');
  await app.expect({
    './hidden.js': ['NOT_EXPORTED', /"hidden"/],
    './unlisted.js': ['NOT_EXPORTED', /takes "blue", which its spec does not select/],
    './unrenamed.js': ['NOT_EXPORTED', /Did you mean "c_red"/],
  });
});

test('import() of a specifier that a statement also has gets the filtered module', async () => {
  const main = `import { red } from './c.js?use=:warm';
    const ns = await import(['./c.js', 'use=:warm'].join('?'));
    console.log(red, Object.keys(ns).join(), ns === await import('./c.js?use=:warm'));`;
  assert.equal(await project({ 'c.js': COLOURS, 'main.js': main }).output(), 'red orange,red,yellow true');
});

test('version is checked before the target runs', () =>
  project({
    'c.js': COLOURS,
    'none.js': 'throw new Error("ran");',
    'node_modules/dual/package.json': { name: 'dual', version: '2.1.0', exports: './esm/index.js' },
    'node_modules/dual/esm/package.json': { type: 'module' },
    'node_modules/dual/esm/index.js': constants('a'),
  }).expect({
    './c.js?use=red&version=^1.2': ['red'],
    './c.js?use=red&version=>=1.5 <2': ['VERSION', /menu's version is 1\.4\.0/],
    './c.js?use=red&version=latest': ['SYNTAX', /not a semver range/],
    './none.js?use&version=1': ['VERSION', /no version/],
    'dual?use&version=2': ['a'],
    'dual?use&version=1': ['VERSION', /package's version is 2\.1\.0/],
    'node:os?use=EOL&version=>=20': ['EOL'],
    'node:os?use=EOL&version=<20': ['VERSION', /Node's version/],
  }));

test('an entry of "imports" may carry the spec', async () => {
  const app = project({
    'package.json': {
      type: 'module',
      imports: {
        '#warm': './c.js?use=:warm',
        '#c': { browser: './none.js', node: './c.js?use' },
        '#plain': './c.js',
        '#_': 'lodash?use',
        '#any/*': './*.js?use=/^r.*/',
      },
    },
    'c.js': COLOURS,
    'deep/main.js': `
      import '#warm';
      import { blue } from '#c';
      import { pink as p } from '#plain?use=pink';
      import { hidden } from '#plain';
      import { chunk } from '#_';
      console.log(orange, blue, p, hidden, chunk([1], 1).length, Object.keys(await import('#any/c')).join());`,
  });
  assert.equal(await app.output('deep/main.js'), 'orange blue pink hidden 1 red');
});

test('a second spec on an alias is refused, however it is imported', async () => {
  const app = project({
    'package.json': { type: 'module', imports: { '#warm': './c.js?use=:warm', '#_': 'lodash?use' } },
    'c.js': COLOURS,
    'prelude.js': "export const exportMenu = { include: ['#warm?use=red'] };",
    'static.js': "import { red } from '#warm?use=red';",
    'star.js': "export * from '#warm?use=red';",
    'dynamic.js': "await import('#warm?use=red');",
    'library.js': "import { use } from 'importspec'; await use('#warm?use=red', import.meta.url);",
    'required.cjs': "require('#warm?use=red');",
  });
  const problem = /"#warm" has a spec already: it stands for "\.\/c\.js\?use=:warm"/;
  await app.expect({
    '#warm?use=red': ['SYNTAX', problem],
    '#_?use=chunk': ['SYNTAX', /it stands for "lodash\?use"/],
    './prelude.js?use': ['SYNTAX', problem],
    './static.js': ['SYNTAX', problem],
    './star.js?use=:all': ['SYNTAX', problem],
  });
  assert.match(await app.failure('library.js', []), problem);
  assert.match(await app.failure('required.cjs'), inThread ? problem : /ERR_IMPORTSPEC_UNSUPPORTED/);
  assert.match((await app.cli('check', 'static.js')).stdout, /static\.js:1:\d+.*ERR_IMPORTSPEC_SYNTAX/);
  for (const command of ['check', 'types']) {
    const { stdout } = await app.cli(command);
    const refused = stdout.match(/^[\w.]+(?=:1:\d+: error ERR_IMPORTSPEC_SYNTAX)/gm);
    assert.deepEqual(refused, ['dynamic.js', 'required.cjs', 'star.js', 'static.js'], stdout);
  }
});

test('keys before "use" stay on the URL, and a target runs once', async () => {
  const app = project({
    't.js': "console.log(import.meta.url.split('/').pop()); export const a = 1, b = 2;",
    'main.js': `import './t.js?use=a'; import './t.js?use=b&prefix=x'; import './t.js';
      await import('./t.js?use=:all'); await import('./t.js?v=2&use=a'); await import('./t.js?user=1&reuse');
      console.log((await import('data:text/javascript,export default 1//?use=a')).default);`,
  });
  assert.equal(await app.output(), 't.js\nt.js?v=2\nt.js?user=1&reuse\n1');
});

test('limits are errors', () => {
  const tags = (depth) => Array.from({ length: depth }, (_, i) => `t${i}: ['${i ? `:t${i - 1}` : 'a'}']`);
  const menu = (entries) => `export const a = 1; export const exportMenu = { tags: { ${entries.join()} } };`;
  const doubling = Array.from({ length: 20 }, (_, i) =>
    i ? `t${i}: [':t${i - 1}(prefix=x)', ':t${i - 1}(prefix=y)']` : "t0: ['a']",
  );
  return project({
    '64.js': menu(tags(64)),
    '65.js': menu(tags(65)),
    'reversed.js': menu(tags(5000).toReversed()),
    'doubling.js': menu(doubling),
  }).expect({
    './64.js?use=:t63': ['a'],
    './65.js?use=:t64': ['LIMIT', /over 64 deep/],
    './reversed.js?use=a': ['LIMIT', /over 64 deep/],
    './doubling.js?use=:t19': ['LIMIT', /100,000/],
    [`./64.js?use=${'a,'.repeat(32_000)}`]: ['a'],
    [`./64.js?use=${'a,'.repeat(33_000)}`]: ['LIMIT', /64 KiB/],
  });
});

test('NODE_DEBUG=importspec prints each spec and what it selected', async () => {
  const app = project({ 'c.js': COLOURS, 'main.js': "import './c.js?use=:warm,!red';" });
  const { stderr } = await app.node([...LOADER, 'main.js'], { NODE_DEBUG: 'importspec' });
  assert.match(
    stderr,
    /^IMPORTSPEC \d+: \.\/c\.js\?use=:warm,!red in .*main\.js selects orange, yellow from .*c\.js\n$/,
  );
});
