// Tools import their settings under a URL that never comes again. The plan for all below that is kept all the same.
import assert from 'node:assert/strict';
import { AUTO, autoProject, library, settle } from '../../support/auto.js';
import { lacking, test } from '../../support/harness.js';

/** Each defines `load(path)`, which runs the file at a path from the project's folder under a new URL. */
const WRITE = `import { readFileSync, rmSync, writeFileSync } from 'node:fs'; import { createRequire } from 'node:module';
  let count = 0;
  async function copied(path, run) {
    const name = path.replace('.js', '-' + process.pid + '-' + count++ + '.js');
    await new Promise((resolve) => setTimeout(resolve, 20));
    writeFileSync(name, readFileSync(path));
    try { return await run(name); } finally { rmSync(name); }
  }`;
const WAYS = {
  'a query': { source: "let count = 0; const load = (path) => import(path + '?at=' + process.pid + '-' + count++);" },
  'a new name': { source: `${WRITE} const load = (path) => copied(path, (name) => import(name));` },
  'a new name, by require': {
    source: `${WRITE} const load = (path) => copied(path, createRequire(import.meta.url));`,
    skip: lacking('in-thread hooks'),
  },
};

const FLAGS = ['--no-warnings', ...AUTO];
const OWN_URL = "import.meta.url.includes(process.pid + '-')";

for (const [way, { source, skip }] of Object.entries(WAYS)) {
  async function tool(files) {
    const app = await autoProject({
      ...library(),
      'main.js': `${source} for (const path of process.argv.slice(2)) await load(path);`,
      ...files,
    });
    const run = (...paths) => app.output(['main.js', ...paths], FLAGS);
    /** Barrels are reported while a plan is made. */
    const plans = async (...paths) =>
      /barrel file:/.test((await app.node([...FLAGS, 'main.js', ...paths], { NODE_DEBUG: 'importspec' })).stderr);
    const edit = async (more) => {
      app.write(more);
      await settle();
    };
    return { app, run, plans, edit };
  }

  test(`settings under ${way} are planned once, and again after an edit that matters`, { skip }, async () => {
    const { app, run, plans, edit } = await tool({
      'settings.js': `import { plugin } from './plugin.js'; console.log(plugin, ${OWN_URL});`,
      'plugin.js': "import { a } from 'lib'; export const plugin = a;",
    });
    assert.equal(await plans('./settings.js'), true);
    assert.equal(await plans('./settings.js'), false);
    const stored = app.stores();
    assert.equal(await run('./settings.js'), 'a ran\na true');
    assert.deepEqual(app.stores(), stored);

    await edit({ 'plugin.js': "import { a } from 'lib'; export const plugin = a + '!';" });
    assert.equal(await plans('./settings.js'), false);
    assert.equal(await run('./settings.js'), 'a ran\na! true');
    await edit({ 'plugin.js': "import { b } from 'lib'; export const plugin = b;" });
    // While it plans for `require`, Node 22 may link the barrel past the hooks, and then runs all of it.
    assert.match(await run('./settings.js'), /b ran\nb true$/);
    await edit({ 'settings.js': "import { a } from 'lib'; console.log(a);" });
    assert.match(await run('./settings.js'), /^a ran\n(?:b ran\n)?a$/);
  });

  test(`under ${way}, the same text in another folder has its own imports`, { skip }, async () => {
    const settings = "import { name } from './name.js'; console.log(name);";
    const { run } = await tool({
      'one/settings.js': settings,
      'one/name.js': "export const name = 'one';",
      'two/settings.js': settings,
      'two/name.js': "export const name = 'two';",
    });
    for (const name of ['one', 'two', 'one']) assert.equal(await run(`./${name}/settings.js`), name);
  });

  test(`many files under ${way} run right in any order, and do not fill the cache`, { skip }, async () => {
    const { app, run, edit } = await tool({
      'a.js': "import { a } from 'lib'; console.log(a);",
      'b.js': "import { b } from 'lib'; console.log(b);",
    });
    for (const order of ['aaabbb', 'bababa', 'aaabbb']) {
      const output = await run(...[...order].map((name) => `./${name}.js`));
      assert.equal(output.replace(/\w ran|\n/g, ''), order);
    }
    for (const round of [1, 2, 3]) {
      const names = [1, 2, 3, 4].map((number) => `./n${number}.js`);
      await edit(Object.fromEntries(names.map((name) => [name, `import { a } from 'lib'; // ${round} ${name}`])));
      await run(...names);
    }
    assert.equal(
      Object.values(app.stores())
        .join()
        .match(/"signature"/g).length,
      8,
    );
  });

  test(`a generator is told the present URL of an importer under ${way}`, { skip }, async () => {
    const { run } = await tool({
      'menu.js': 'export const exportMenu = { generate: { who: ({ importer }) => importer } };',
      'settings.js':
        "import { who } from './menu.js?use'; console.log(who.split('?')[0] === import.meta.url.split('?')[0]);",
    });
    for (let round = 0; round < 3; round++) assert.equal(await run('./settings.js'), 'true');
  });
}

test('a file that the graph leads back to keeps its own name in the plan', async () => {
  const app = await autoProject({
    'back.js': "import './first.js';",
    'main.js': `import { writeFileSync } from 'node:fs';
      await new Promise((resolve) => setTimeout(resolve, 20));
      writeFileSync(process.argv[2], "import './back.js'; console.log(import.meta.url.split('/').at(-1));");
      await import(process.argv[2]);`,
  });
  assert.equal(await app.output(['main.js', './first.js'], AUTO), 'first.js');
  assert.equal(await app.output(['main.js', './second.js'], AUTO), 'first.js\nsecond.js');
});

test('the copies of a stored plan are not mistaken for those of the root that now has its query', async () => {
  const app = await autoProject({
    ...library(),
    'node_modules/lib/index.js': "export * from './a.js'; export * from './b.js'; export * from './c.js';",
    'node_modules/lib/c.js': 'export const c = 1;',
    'settings.js': "import { a } from 'lib'; console.log(a);",
    'main.js': `import { writeFileSync } from 'node:fs'; import { a, b } from 'lib';
      if (process.env.SECOND) {
        await import('./settings.js?other');
        writeFileSync('settings.js', "import { b } from 'lib'; console.log(b);");
      }
      await import('./settings.js?first');`,
  });
  assert.equal(await app.output('main.js', AUTO), 'a ran\nb ran\na');
  assert.equal(await app.output('main.js', AUTO, { SECOND: '1' }), 'a ran\nb ran\na\nb');
});
