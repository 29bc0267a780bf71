// Cases that are a few lines of shell among some files. Each runs with no cache, and again with the cache that it left.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe } from 'node:test';
import { inThread, major, NODE, root, slowTest, test } from './harness.js';
import { start } from './processes.js';
import { BIN, scratch } from './project.js';

/** Some cases name ../node_modules outright, so importspec and what it loads are copies there, not links. */
function makeHome(tools) {
  const home = join(scratch, 'tools/shell');
  mkdirSync(home, { recursive: true });
  if (tools) symlinkSync(tools, join(home, '../node_modules'), 'junction');
  for (const name of ['package.json', 'register.mjs', 'auto.mjs', 'dist'])
    cpSync(join(root, name), join(home, 'node_modules/importspec', name), { recursive: true });
  for (const name of ['es-module-lexer', 'cjs-module-lexer', 'meriyah'])
    cpSync(join(root, 'node_modules', name), join(home, 'node_modules', name), { recursive: true });
  return home;
}

let home;

/** Writes the files anew, and keeps nothing else but the cache. */
function lay(dir, files) {
  const [cache, aside] = [join(dir, 'node_modules/.cache'), `${dir}-cache`];
  if (existsSync(cache)) renameSync(cache, aside);
  rmSync(dir, { recursive: true, force: true });
  for (const [name, text] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof text === 'string' ? text : JSON.stringify(text));
  }
  if (!existsSync(aside)) return;
  mkdirSync(dirname(cache), { recursive: true });
  renameSync(aside, cache);
}

/** A case prints `out`, or fails and says `error`. `on` lists the releases that it was seen on; it runs on those and later ones. */
export function testShellCases(file, { tools, passes = ['cold', 'warm'] } = {}) {
  const cases = JSON.parse(readFileSync(join(root, 'test/cases', `${file}.json`), 'utf8'));
  const PATH = [
    dirname(NODE),
    BIN,
    ...(tools ? [join(tools, '.bin')] : []),
    join(root, 'node_modules/typescript/bin'),
    join(root, 'node_modules/.bin'),
    process.env.PATH,
  ].join(delimiter);
  describe(file, { concurrency: 3 }, () => {
    for (const [name, { on, upTo = Infinity, files, sh, out, error, says = [], slow }] of Object.entries(cases)) {
      // An early 22 has its hooks in a thread of their own, as 20 has.
      const skip =
        ((inThread ? major : 20) < Math.min(...on) || major > upTo) && `it is a case of Node ${on.join(', ')}`;
      (slow ? slowTest : test)(name, { skip }, async () => {
        const dir = join((home ??= makeHome(tools)), name);
        for (const pass of passes) {
          lay(dir, files);
          mkdirSync(`${dir}-user`, { recursive: true });
          const env = { PATH, HOME: `${dir}-user`, XDG_CACHE_HOME: `${dir}-user` };
          const { stdout, stderr, status } = await start('bash', ['-c', sh], { cwd: dir, env }).done;
          if (error === undefined) assert.equal(stdout.trim(), out, `${pass}: ${stderr}`);
          else
            assert.ok(
              status !== 0 && [error, ...says].every((text) => (stdout + stderr).includes(text)),
              stdout + stderr,
            );
        }
      });
    }
  });
}
