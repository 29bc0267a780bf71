import assert from 'node:assert/strict';
import { COLOURS } from '../../support/fixtures.js';
import { test } from '../../support/harness.js';
import { LOADER, project } from '../../support/project.js';
import { random } from '../../support/random.js';

const ODD = ['a b', "it's", '"', '\\', '${x}', '`', '*/', '\u2028', '__proto__', 'static', '0', 'then'];
const FILES = {
  'colours.js': COLOURS,
  'odd.js': `const x = () => 1; export const red = x; export { ${ODD.slice(0, -1).map((name) => `x as ${JSON.stringify(name)}`)} };`,
  'menu.js': `import './odd.js'; export default class { red() {} }
    export const exportMenu = { generate: { red: ({ args }) => args, green: () => () => 1 }, include: ['./odd.js?use=!red'], onImport() {} };`,
  'old.cjs': 'exports.red = () => 1; exports["a b"] = {};',
  'data.json': { red: {}, 'a b': [], 0: {} },
};
const TARGETS = [...Object.keys(FILES).map((name) => `./${name}`), 'node:querystring'];
const SCRAPS = [...',,()!:/="\\ %&#?+*.[', '%2', '%26', '%00', '%ff', '\n', '\ud800', 'é', 'use', 'as=', ...ODD];

/** Mostly well-formed specs, so that many get as far as a module, and then a few with text thrown in anywhere. */
function specifiers(count) {
  const { pick, some, chance, below } = random(20);
  const value = () => (chance(50) ? pick(['x', 'y_', '1']) : encodeURIComponent(JSON.stringify(pick(ODD))));
  const selector = () => pick(['red', 'red', 'green', 'default', ':all', ':all', ':warm', '/e/', '/./i', value()]);
  const item = () =>
    chance(15) ? `!${selector()}` : selector() + (chance(25) ? `(${pick(['as', 'prefix', 'k'])}=${value()})` : '');
  const options = [
    () => `${pick(['prefix', 'suffix', 'with.k', `with.${value()}`])}=${value()}`,
    () => `rename=/${pick(['e', '^', '(.)'])}/${pick(['$1$1', '', '"', '%5C%5C'])}/`,
    () => `case=${pick(['camel', 'snake', 'constant'])}`,
    () => pick(['lazy', 'private', 'direct', 'new', 'object', 'hook=false', 'version=*']),
  ];
  return Array.from({ length: count }, () => {
    let query = [some([item], 3).map((make) => make()), ...some(options, 2).map((make) => make())].join('&');
    for (const scrap of chance(35) ? some(SCRAPS, 3) : []) {
      const at = below(query.length + 1);
      query = query.slice(0, at) + scrap + query.slice(at + below(2));
    }
    return `${pick(TARGETS)}?use=${query}`;
  });
}

test('any text as a spec gives a coded error, or a module whose source parses', async () => {
  const app = project({
    ...FILES,
    'specifiers.json': specifiers(5000),
    'main.js': `import { explain } from 'importspec'; import { SourceTextModule } from 'node:vm'; import { readFileSync } from 'node:fs';
      const counts = {};
      for (const specifier of JSON.parse(readFileSync('specifiers.json', 'utf8'))) {
        let outcome = 'module';
        try {
          for (const source of (await explain(specifier, import.meta.url)).source.split('// importspec:state')) new SourceTextModule(source);
        } catch (error) {
          outcome = error.code ?? error + ' from ' + specifier;
        }
        counts[outcome] = (counts[outcome] ?? 0) + 1;
      }
      console.log(JSON.stringify(counts));`,
  });
  const { module, ...errors } = JSON.parse(await app.output('main.js', ['--no-warnings', '--experimental-vm-modules']));
  assert.ok(module > 1000, `only ${module} specs gave a module`);
  for (const code of Object.keys(errors)) assert.match(code, /^ERR_IMPORTSPEC_[A-Z_]+$/);
});

test('any text as a spec imports or gives a coded error, under the loader', async () => {
  const list = specifiers(400);
  const results = await project(FILES).importEach(list, ['--no-warnings', ...LOADER]);
  assert.ok(results.filter(({ names }) => names).length > 80);
  results.forEach(({ names, code, message }, index) => {
    if (names) assert.ok(!names.some(([, value]) => value === 'undefined'), list[index]);
    else assert.match(code, /^ERR_IMPORTSPEC_/, `${list[index]}: ${message}`);
  });
});
