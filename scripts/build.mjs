// Compiles the TypeScript into dist/. Each file that Node reads costs start-up time, so the source is bundled along
// the lines of what is needed together, and one bundle loads another only when it has to.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

const ADAPTERS = ['vite', 'rollup', 'esbuild', 'webpack', 'webpack-loader', 'jest'];

const BUNDLES = {
  'register.cjs': 'loader/register.ts',
  'service.cjs': 'loader/service.ts',
  'auto.cjs': 'loader/auto/register.ts',
  'auto-service.cjs': 'loader/auto/service.ts',
  'auto-learn.cjs': 'loader/auto/learn.ts',
  'auto-profiler.cjs': 'loader/auto/profiler.ts',
  'worker.mjs': 'loader/worker.mts',
  'auto-worker.mjs': 'loader/auto/worker.mts',
  'runtime.cjs': 'src/runtime/node/index.ts',
  'runtime.mjs': 'src/runtime/node/index-esm.mts',
  'inspect.cjs': 'src/api/inspect.ts',
  'library.cjs': 'src/api/index.ts',
  'index.mjs': 'src/api/index-esm.mts',
  'node-resolve.cjs': 'src/hosts/node-resolve.ts',
  'probe.mjs': 'src/hosts/probe-child.mts',
  'cli.cjs': 'src/cli/main.ts',

  'plugins.cjs': 'src/plugins/session.ts',
  ...Object.fromEntries(ADAPTERS.map((name) => [`${name}.cjs`, `src/plugins/${name}.ts`])),
};

// `require` gives the default export itself, as users of these tools expect.
const AS_DEFAULT = 'module.exports = Object.assign(module.exports.default, { default: module.exports.default });';

const LICENCE = `/*! import-meta-resolve\n\n${readFileSync(join(root, 'node_modules/import-meta-resolve/license'), 'utf8')}*/`;

const bundleOf = new Map(Object.entries(BUNDLES).map(([name, entry]) => [join(root, entry), name]));

const requireOtherBundles = {
  name: 'require-other-bundles',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const name = kind === 'require-call' && bundleOf.get(resolve(resolveDir, path.replace(/\.js$/, '.ts')));
      return name ? { path: `./${name}`, external: true } : undefined;
    });
  },
};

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
      ...(name === 'node-resolve.cjs' ? { banner: { js: LICENCE } } : { packages: 'external' }),
      platform: 'node',
      target: 'esnext',
      // Less to scan at each start. Only the largest bundle that a start waits for gives up its names for that.
      minifyWhitespace: true,
      minifySyntax: true,
      minifyIdentifiers: name.endsWith('service.cjs'),
      define: { BUILD_ID: JSON.stringify(buildID) },
      lineLimit: 100,
      footer: ADAPTERS.includes(name.replace('.cjs', '')) ? { js: AS_DEFAULT } : undefined,
      plugins: [requireOtherBundles],
      logLevel: 'warning',
      // An import() with computed attributes is left as it is, which is what we want.
      logOverride: { 'unsupported-dynamic-import': 'silent' },
    }),
  ),
);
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
const needed = new Set([join(types, 'api/index.d.ts')]);
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/["'](\.[^"']*)\.js["']/g)) {
    needed.add(resolve(file, '..', `${path}.d.ts`));
  }
}
for (const file of readdirSync(types, { recursive: true }).map((name) => join(types, name))) {
  if (![...needed].some((each) => each.startsWith(file))) rmSync(file, { recursive: true, force: true });
}
writeFileSync(join(types, 'index.d.mts'), "export * from './api/index.js';\n");
for (const name of ['register.d.mts', 'register.d.cts']) writeFileSync(join(types, name), 'export {};\n');
// `require` takes no ES module in the eyes of older type checkers.
for (const name of ['register', 'auto']) {
  writeFileSync(join(root, `dist/require-${name}.cjs`), `require('../${name}.mjs');\n`);
}
cpSync(join(root, 'src/plugins/types'), join(root, 'dist/types/plugins'), { recursive: true });
