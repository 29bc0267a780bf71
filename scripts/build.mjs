// Compiles the TypeScript into dist/. Each file that Node reads costs start-up time, so the source is bundled along
// the lines of what is needed together, and one bundle loads another only when it has to.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

const ADAPTERS = ['vite', 'rollup', 'esbuild', 'webpack', 'webpack-loader', 'jest', 'next', 'eslint'];

const BUNDLES = {
  'syntax.cjs': 'src/syntax/index.ts',
  'compiler.cjs': 'src/compiler/index.ts',
  'barrels.cjs': 'src/compiler/start.ts',
  'register.cjs': 'loader/entries/register.ts',
  'service.cjs': 'loader/service.ts',
  'versions.cjs': 'loader/node/versions.ts',
  'boot.cjs': 'loader/entries/boot.ts',
  'auto.cjs': 'loader/entries/auto.ts',
  'auto-planner.cjs': 'loader/auto/esm/planner.ts',
  'auto-writing.cjs': 'loader/auto/store/writing.ts',
  'auto-repack.cjs': 'loader/auto/compiled/repack.ts',
  'auto-profiler.cjs': 'loader/auto/tools/profiler.ts',
  'auto-warming.cjs': 'loader/auto/tools/warming.ts',
  'worker.mjs': 'loader/entries/worker.mts',
  'auto-worker.mjs': 'loader/entries/auto-worker.mts',
  'runtime.cjs': 'src/runtime/node/index.ts',
  'runtime.mjs': 'src/runtime/node/index-esm.mts',
  'inspect.cjs': 'src/hosts/inspect.ts',
  'library.cjs': 'src/api/index.ts',
  'index.mjs': 'src/api/index-esm.mts',
  'probe.mjs': 'src/hosts/probe-child.mts',
  'cli.cjs': 'src/commands/main.ts',
  'lsp.cjs': 'src/commands/lsp/server.ts',
  'declared.cjs': 'src/plugins/declared.ts',
  'tsup-worker.cjs': 'src/plugins/tsup-worker.ts',
  'linting.cjs': 'src/plugins/linting.ts',
  'plugins.cjs': 'src/plugins/session.ts',
  ...Object.fromEntries(ADAPTERS.map((name) => [`${name}.cjs`, `src/plugins/${name}.ts`])),
};

// `require` gives the default export itself, as users of these tools expect.
const AS_DEFAULT = 'module.exports = Object.assign(module.exports.default, { default: module.exports.default });';

// Nothing calls this function. It shows a tracer of files, such as @vercel/nft, the way to parts.cjs.
const TO_PARTS = "function parts() { require('./parts.cjs'); }";

const FOOTERS = {
  // Node's lexer has to see a name for `import { name }` to work.
  'eslint.cjs': '\n0 && (module.exports = { meta, rules, configs, resolver });',
  'boot.cjs': TO_PARTS,
  'library.cjs': TO_PARTS,
};

// The loader's own entries deal with a Node that is too old in boot.ts. The others cannot step aside.
const OTHER_ENTRIES = new Set(['cli.cjs', 'library.cjs', ...ADAPTERS.map((name) => `${name}.cjs`)]);

/** Code that comes before all of a bundle's own, which such a Node could not run. */
function checkOfNode(name) {
  if (!OTHER_ENTRIES.has(name)) return '';
  const stop = name === 'cli.cjs' ? '{ console.error(tooOld); process.exit(1); }' : 'throw new Error(tooOld);';
  return `"use strict";\n{ const tooOld = require('./versions.cjs').tooOldMessage(); if (tooOld) ${stop} }`;
}

const bundleOf = new Map(Object.entries(BUNDLES).map(([name, entry]) => [join(root, entry), name]));

const SHARED = new Set(['syntax.cjs', 'compiler.cjs', 'barrels.cjs']);

/** A `require` of another bundle's entry stays a `require`, and so does any import of a shared bundle's. */
const otherBundles = (own) => ({
  name: 'other-bundles',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const file = resolve(resolveDir, path.replace(/\.js$/, '.ts'));
      const name = bundleOf.get(file);
      const isApart = name && name !== own && (kind === 'require-call' || SHARED.has(name));
      return isApart ? { path: `./${name}`, external: true, sideEffects: false } : undefined;
    });
  },
});

// A cache is good only for the code that wrote it, which the version alone does not tell in a checkout.
const hash = createHash('sha1').update(readFileSync(join(root, 'package.json')));
for (const folder of ['loader', 'src']) {
  for (const file of readdirSync(join(root, folder), { recursive: true }).toSorted()) {
    if (/\.[cm]?ts$/.test(file)) hash.update(readFileSync(join(root, folder, file)));
  }
}
const buildID = hash.digest('hex').slice(0, 12);

rmSync(join(root, 'dist'), { recursive: true, force: true });
await Promise.all(
  Object.entries(BUNDLES).map(([name, entry]) =>
    build({
      absWorkingDir: root,
      entryPoints: [entry],
      outfile: `dist/${name}`,
      format: name.endsWith('.mjs') ? 'esm' : 'cjs',
      bundle: true,
      packages: 'external',
      platform: 'node',
      target: 'esnext',
      // Names and lines stay, so that a stack trace can be read. A comment above each part names its source file.
      minifySyntax: true,
      define: { BUILD_ID: JSON.stringify(buildID) },
      banner: { js: checkOfNode(name) },
      footer: { js: (ADAPTERS.includes(name.replace('.cjs', '')) ? AS_DEFAULT : '') + (FOOTERS[name] ?? '') },
      plugins: [otherBundles(name)],
      logLevel: 'warning',
      // An import() with computed attributes is left as it is, which is what we want.
      logOverride: { 'unsupported-dynamic-import': 'silent' },
    }),
  ),
);
// A built-in costs less by this function than by `require`, which also passes it through every hook and patch.
for (const name of Object.keys(BUNDLES).filter((each) =>
  /^(?:auto|boot|register|runtime|service|syntax|barrels|compiler).*\.cjs$/.test(each),
)) {
  const path = join(root, 'dist', name);
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll(' = require("node:', ' = process.getBuiltinModule("node:'));
}
// This one is copied into users' output, so it stays readable.
for (const [name, format] of [
  ['portable.mjs', 'esm'],
  ['portable.cjs', 'cjs'],
]) {
  await build({
    absWorkingDir: root,
    entryPoints: ['src/runtime/portable.ts'],
    outfile: `dist/${name}`,
    format,
    bundle: true,
    platform: 'neutral',
    target: 'es2022',
    logLevel: 'warning',
  });
}
chmodSync(join(root, 'dist/cli.cjs'), 0o755);

const tsc = join(root, 'node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', join(root, 'scripts/tsconfig.types.json')], { stdio: 'inherit' });
const types = join(root, 'dist/types');
// tsc declares every file that the library imports, and a user needs only those that its declarations do.
const needed = new Set([join(types, 'src/api/index.d.ts')]);
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/["'](\.[^"']*)\.js["']/g)) {
    needed.add(resolve(file, '..', `${path}.d.ts`));
  }
}
for (const file of readdirSync(types, { recursive: true }).map((name) => join(types, name))) {
  if (![...needed].some((each) => each.startsWith(file))) rmSync(file, { recursive: true, force: true });
}
writeFileSync(join(types, 'index.d.mts'), "export * from './src/api/index.js';\n");
for (const name of ['register.d.mts', 'register.d.cts']) writeFileSync(join(types, name), 'export {};\n');
// The entries for `--require` are copies of boot.cjs, because one more file would cost every start a millisecond.
const boot = readFileSync(join(root, 'dist/boot.cjs'));
writeFileSync(join(root, 'dist/require-register.cjs'), `${boot}startRegister();\n`);
writeFileSync(join(root, 'dist/require-auto.cjs'), `${boot}startAuto();\n`);
writeFileSync(join(root, 'dist/enable.cjs'), "exports.enable = require('./boot.cjs').enable;\n");
// The loader finds these by paths that it computes. What they require, a tracer can see for itself.
const PARTS = `boot.cjs auto.cjs register.cjs runtime.cjs require-auto.cjs require-register.cjs runtime.mjs worker.mjs
auto-worker.mjs probe.mjs library.cjs ../auto.mjs ../register.mjs`.split(/\s/);
writeFileSync(
  join(root, 'dist/parts.cjs'),
  `// This file never runs. It lists the loader's parts for a tracer of files, such as @vercel/nft.
${PARTS.map((name) => `require('./${name}');`).join('\n')}
require('es-module-lexer');
require('es-module-lexer/js');
// The package's exports do not list this file, which lies beside importspec or inside it.
try { require('../../meriyah/dist/meriyah.umd.min.js'); } catch {}
try { require('../node_modules/meriyah/dist/meriyah.umd.min.js'); } catch {}
`,
);
cpSync(join(root, 'src/plugins/types'), join(root, 'dist/types/plugins'), { recursive: true });
