// Copies of the built package with one of its measures for speed switched off, to show what that is worth.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/** For each measure: the bundles that have it, the head of a function there, and what that does instead. */
const SWITCHES = {
  recompile: [['auto-repack.cjs'], 'function recompileModules(sources) {', 'return;'],
  'blocking-requests': [['auto.cjs'], 'function markBlockingRequests(register2, onMarking) {', 'return register2();'],
  'own-bytecode': [['boot.cjs', 'require-auto.cjs'], 'read(bundle) {', 'return;'],
  'zlib-binding': [
    ['boot.cjs', 'require-auto.cjs', 'auto.cjs'],
    'function findCrc32() {',
    "return process.getBuiltinModule('node:zlib').crc32;",
  ],
};

export function checkoutWithout(measure, folder) {
  if (!SWITCHES[measure]) throw new Error(`--without takes one of ${Object.keys(SWITCHES).join(', ')}.`);
  for (const name of ['package.json', 'auto.mjs', 'register.mjs', 'dist']) {
    cpSync(join(root, name), join(folder, name), { recursive: true });
  }
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const [bundles, head, instead] = SWITCHES[measure];
  for (const path of bundles.map((name) => join(folder, 'dist', name))) {
    // Bytecode that is never read must not be written either.
    const text = readFileSync(path, 'utf8').replace('compiled(bundle, script, wasStored) {', (found) =>
      measure === 'own-bytecode' ? `${found} return;` : found,
    );
    if (!text.includes(head)) throw new Error(`${path} has no ${head}`);
    writeFileSync(path, text.replace(head, `${head} ${instead}`));
  }
  return folder;
}
