// Vitest and Jest: mocks, errors, stack traces, coverage, caches and watch mode.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { NODE } from '../../support/harness.js';
import { startService, until } from '../../support/processes.js';
import { constants, project } from '../../support/project.js';
import { jestFiles, runnersWith } from '../../support/runners.js';
import { inTools, JEST, toolProject, VITE_CONFIG, VITEST } from '../../support/tools.js';

const menu = (name) =>
  `${constants('red', 'blue')}export const exportMenu = { tags: { mine: ['${name}'] }, generate: { made: () => '${name}' } };`;

const CHANGING = {
  'c.js': menu('red'),
  'index.js': "export { v } from './one.js'; export * from './other.js';",
  'one.js': 'export const v = 1;',
  'two.js': 'export const v = 2;',
  'other.js': constants('other'),
  'user.js':
    "import * as c from './c.js?use=:mine,made'; import { v } from './index.js?use'; export const result = [Object.keys(c).sort(), c.made, v].join(' ');",
  'a.test.js': "import { result } from './user.js'; test('prints', () => { process.stdout.write(`<${result}>\\n`); });",
};
const EDITS = [
  [{}, '<made,red red 1>'],
  [{ 'c.js': menu('blue') }, '<blue,made blue 1>'],
  [{ 'index.js': "export { v } from './two.js'; export * from './other.js';" }, '<blue,made blue 2>'],
  [{ 'two.js': 'export const v = 3;' }, '<blue,made blue 3>'],
];

for (const [name, { files, tools, run, watch, related, mocking }] of Object.entries(runnersWith({}))) {
  const open = (more) => toolProject({ ...files, ...more }, tools);
  const said = async (app, args, status = 0) => {
    const result = await app.node(args, { NO_COLOR: '1', CI: '' });
    assert.equal(result.status, status, result.stdout + result.stderr);
    return result.stdout + result.stderr;
  };

  test(`${name} sees a mock of a target, a barrel, a generator and a package through specs`, async () => {
    const app = open({
      ...CHANGING,
      'lib/d.ts': 'export const d: string = "d";',
      'user.ts': `import { c_red } from './c.js?use=red&prefix=c_'; import { made } from './c.js?use'; import { v } from './index.js?use';
        import { chunk } from 'lodash?use'; import { d } from '@lib/d?use'; export const result = [c_red, made, v, typeof chunk, d].join();`,
      'a.test.js': "import { result } from './user'; test('real', () => expect(result).toBe('red,red,1,function,d'));",
      'b.test.js': mocking(
        [
          ['./c.js', "{ red: 'R', made: 'M' }"],
          ['./index.js', '{ v: 9 }'],
          ['lodash', '{ chunk: 0 }'],
          ['@lib/d', "{ d: 'D' }"],
        ],
        "test('mocked', () => expect(result).toBe('R,M,9,number,D'));",
      ),
    });
    rmSync(app.path('user.js'));
    assert.match(await said(app, run), /2 passed/);
  });

  test(`${name} reports a bad spec with its place, and refuses to mock a spec`, async () => {
    const app = open({
      'c.js': menu('red'),
      'a.test.ts': "type T = 1;\n\nimport { rde } from './c.js?use'; test('a', () => rde);",
    });
    assert.match(await said(app, run, 1), /ERR_IMPORTSPEC_NOT_EXPORTED: "rde"[^]*a\.test\.ts:3:21/);
    app.write({ 'a.test.ts': `${name === 'Vitest' ? 'vi' : 'jest'}.mock('./c.js?use'); test('a', () => {});` });
    assert.match(await said(app, run, 1), /ERR_IMPORTSPEC_UNSUPPORTED: .* Mock its target/);
  });

  test(`${name} points stack traces and coverage at the user's lines in TypeScript and TSX`, async () => {
    const app = open({
      'tsconfig.json': { compilerOptions: { jsx: 'react', jsxFactory: 'h' } },
      'c.ts': `${menu('red')}\nexport const h = (...all: unknown[]) => all;\nexport interface Props { on: boolean }`,
      'view.tsx': `import {
  h,
  Props,
} from './c?use';
import './c?use=:mine,made';
export function View({ on }: Props) {
  if (on) {
    return <p>{red}</p>;
  }
  throw new Error(made);
}`,
      'a.test.ts': "import { View } from './view?use';\ntest('a', () => { View({ on: false }); });",
    });
    assert.match(await said(app, run, 1), /view\.tsx:10:9/);
    app.write({ 'a.test.ts': "import { View } from './view?use';\ntest('a', () => { View({ on: true }); });" });
    await said(app, [...run, '--coverage']);
    const coverage = JSON.parse(app.read('coverage/coverage-final.json'));
    assert.deepEqual(Object.keys(coverage).toSorted(), [app.path('c.ts'), app.path('view.tsx')]);
    const { statementMap, s } = coverage[app.path('view.tsx')];
    assert.deepEqual(
      Object.entries(statementMap).map(([id, { start: at }]) => [at.line, s[id]]),
      [
        [7, 1],
        [8, 1],
        [10, 0],
      ],
    );
  });

  test(`${name} sees an edit to a menu, a barrel or a target with its cache on, and finds related tests`, async () => {
    const app = open(CHANGING);
    for (const [more, prints] of [EDITS[0], ...EDITS]) {
      app.write(more);
      assert.ok((await said(app, run)).includes(prints), prints);
    }
    for (const file of ['c.js', 'two.js']) assert.match(await said(app, related(file)), /1 passed/, file);
  });

  test(`${name} sees those edits in watch mode`, async () => {
    const app = open(CHANGING);
    const { result, stop } = startService(NODE, watch, { cwd: app.dir, env: { CI: '' } });
    try {
      for (const [more, prints] of EDITS) {
        app.write(more);
        await until(
          () => result.stdout.includes(prints),
          () => JSON.stringify(result),
        );
        await new Promise((resolve) => setTimeout(resolve, 1000));
      }
    } finally {
      await stop();
    }
  });
}

test('Jest hands on to the transformer that its option names', async () => {
  const app = toolProject(
    {
      ...jestFiles(false),
      'jest.config.json': {
        transform: { '\\.js$': ['importspec/jest', { transformer: '<rootDir>/mine.cjs', word: 'handed' }] },
      },
      'mine.cjs': `exports.createTransformer = ({ word }) => ({ process: (code) => require('esbuild').transformSync(code.replace('WORD', word), { format: 'cjs' }) });`,
      'c.js': menu('red'),
      'a.test.js': "import { made } from './c.js?use'; test('a', () => expect(made + ' WORD').toBe('red handed'));",
    },
    ['esbuild'],
  );
  const { stderr, status } = await app.node([JEST, '--no-cache']);
  assert.equal(status, 0, stderr);
});

test('under Babel in Jest, a barrel over two menus loads, and code in a string stays as it is', async () => {
  const helper = 'if (key === "default" || key === "__esModule") return;';
  const app = project({
    ...jestFiles(false),
    'c.js': menu('red'),
    'd.js': 'export const d = 1, exportMenu = {};',
    'index.js': "export * from './c.js'; export * from './d.js';",
    'a.test.js': `import { made } from './index.js?use'; import { d } from './index.js'; // export * from 'a'; export * from 'b';
      test('a', () => expect([made, d, \`${helper}\`.length]).toEqual(['red', 1, ${helper.length}]));`,
  });
  const { stderr, status } = await app.node([JEST, '--no-cache']);
  assert.equal(status, 0, stderr);
});

const MOCKED = {
  'log.js': `export const level = 'info', both = () => 'export';
    export const exportMenu = { generate: { log: () => () => 'real', both: () => () => 'generated' } };`,
  'index.js': "export * from './log.js';",
  'app.js':
    "import { log, both } from './log.js?use'; import { log as far } from './index.js?use'; export const run = () => [log(), both(), far()];",
};
const mockTests = (runner, partial, more = {}) =>
  Object.fromEntries(
    Object.entries({
      none: "test('none', () => expect(run()).toEqual(['real', 'generated', 'real']));",
      partial: `${partial("log: () => 'mock'")} test('partial', () => expect(run()).toEqual(['mock', 'generated', 'mock']));`,
      shadowed: `${partial("both: () => 'mock'")} test('shadowed', () => expect(run()).toEqual(['real', 'mock', 'real']));`,
      barrel: `${runner}.mock('./index.js', () => ({ log: () => 'mock' })); test('barrel', () => expect(run()).toEqual(['real', 'generated', 'mock']));`,
      automatic: `import { log } from './log.js?use'; ${runner}.mock('./log.js');
        test('automatic', () => {
          expect(log).not.toHaveBeenCalled();
          log.mockReturnValue('set');
          expect(run()).toEqual(['set', undefined, 'set']);
          expect(log).toHaveBeenCalledTimes(2);
        });`,
      ...more,
    }).map(([name, text]) => [`${name}.test.js`, `import { run } from './app.js';\n${text}`]),
  );

test("in Vitest, a mock's export wins over a generator, and an automatic mock gives a mock function", async () => {
  const partial = (field) => `vi.mock('./log.js', async (original) => ({ ...(await original()), ${field} }));`;
  const spied = "vi.mock('./log.js', { spy: true }); test('spied', () => expect(run()[0]).toBe('real'));";
  const files = {
    ...MOCKED,
    ...mockTests('vi', partial, { spied }),
    'vite.config.js': VITE_CONFIG('test: { globals: true }'),
  };
  const { stdout, stderr } = await toolProject(files, ['vitest']).node([VITEST, 'run'], { NO_COLOR: '1' });
  assert.match(stdout, /Tests +6 passed \(6\)/, stdout + stderr);
});

test('so it is in Jest', async () => {
  const partial = (field) =>
    `jest.mock('./log.js', () => ({ __esModule: true, ...jest.requireActual('./log.js'), ${field} }));`;
  const presets = [[inTools('@babel/preset-env'), { targets: { node: 'current' } }]];
  const jest = {
    transform: { '\\.js$': ['importspec/jest', { presets }] },
    cacheDirectory: '<rootDir>/node_modules/.jest',
  };
  const { stderr } = await project({ ...MOCKED, ...mockTests('jest', partial), 'package.json': { jest } }).node([
    JEST,
    '-i',
  ]);
  assert.match(stderr, /Tests: +5 passed, 5 total/, stderr);
});
