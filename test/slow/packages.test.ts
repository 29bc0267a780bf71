// Compares specs with plain Node for every library that is installed here.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../support/harness.js';
import { LOADER, project } from '../support/project.js';

const modules = process.env.IMPORTSPEC_TEST_PACKAGES ?? join(root, 'node_modules');

const names = readdirSync(modules)
  .flatMap((name) =>
    name.startsWith('@') ? readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`) : name,
  )
  .filter((name) => existsSync(join(modules, name, 'package.json')))
  // A command's main file may start the command.
  .filter((name) => {
    const { bin, exports, main } = JSON.parse(readFileSync(join(modules, name, 'package.json'), 'utf8'));
    return (
      !bin ||
      Boolean(exports) ||
      (main && !Object.values(typeof bin === 'string' ? [bin] : bin).some((file) => join(file) === join(main)))
    );
  });

// A library may keep the process alive, and `process.exit` hangs now and then (nodejs/node#54918), so it kills itself.
const COMPARE = `const name = process.argv[2];
const report = (result) => { require('fs').writeSync(1, '\\n' + JSON.stringify(result)); process.kill(process.pid, 'SIGKILL'); };
const named = (keys) => keys.filter((key) => !['default', '__esModule', 'module.exports'].includes(key));
(async () => {
  let plain, own;
  try { plain = require(name); own = await import(name); } catch { report({ library: false }); }
  const faults = [];
  // A getter, even one for module.exports as in ansi-styles, may make a new value each time.
  const steady = (key) => { try { return Object.is(plain[key], require(name)[key]); } catch { return false; } };
  const keys = named(Object.keys(Object(plain))).filter(steady);
  const listed = keys.length > 0 ? require(name + '?use=' + keys.slice(0, 1000).map((key) => encodeURIComponent(JSON.stringify(key)))) : {};
  const unlisted = require(name + '?use');
  for (const key of keys.slice(0, 1000)) if (!Object.is(listed[key], plain[key]) || !Object.is(unlisted[key], plain[key])) faults.push(key);
  const all = await import(name + '?use=:all').then(Object.keys, (error) => (error.code === 'ERR_IMPORTSPEC_NAMES_UNKNOWN' ? [] : [error.message]));
  report({ library: true, faults, all, own: named(Object.keys(own)) });
})().catch((error) => report({ library: true, faults: [error.stack] }));`;

test('require() with a spec gives the values of plain require(), and :all the names of the namespace', async (t) => {
  const app = project({ 'compare.cjs': COMPARE });
  symlinkSync(modules, app.path('node_modules'), 'junction');
  const waiting = [...names];
  const wrong = [];
  let libraries = 0;
  const work = async () => {
    for (let name = waiting.pop(); name; name = waiting.pop()) {
      const { stdout, stderr } = await app.node([...LOADER, 'compare.cjs', name]);
      const last = stdout.split('\n').at(-1);
      const { library, faults, all, own } = last.startsWith('{')
        ? JSON.parse(last)
        : { library: true, faults: [stderr] };
      if (library) libraries++;
      if (library && (faults.length > 0 || String(all) !== String(own))) wrong.push({ name, faults, all, own });
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  t.diagnostic(`${libraries} libraries among ${names.length} packages`);
  assert.deepEqual(wrong, []);
  assert.ok(libraries > names.length / 2);
});
