// Each bundler behind one function, set up as docs/tools.md says. The bundle is `<out>/main.mjs`, for Node.
import { createRequire } from 'node:module';
import { join } from 'node:path';

const require = createRequire(import.meta.url);
const plugin = (name) => require(`../../dist/${name}.cjs`)();
const FILES = { entryFileNames: 'main.mjs', chunkFileNames: '[name]-[hash].mjs' };

export const rollupOptions = (dir, entry, warn) => ({
  input: join(dir, entry),
  external: /^node:|^importspec$/,
  onwarn: ({ plugin: from, message }) => from === 'importspec' && warn(message),
  plugins: [
    plugin('rollup'),
    require('@rollup/plugin-node-resolve').nodeResolve({ exportConditions: ['node'], preferBuiltins: true }),
    require('@rollup/plugin-commonjs')(),
    require('@rollup/plugin-json')(),
  ],
});

export const rolldownOptions = (dir, entry, warn) => ({
  cwd: dir,
  input: join(dir, entry),
  platform: 'node',
  external: 'importspec',
  onwarn: ({ plugin: from, message }) => from === 'importspec' && warn(message),
  plugins: [plugin('rollup')],
});

export const rollupOutput = (out) => ({ dir: out, format: 'es', sourcemap: true, ...FILES });

export const esbuildOptions = (dir, entry, out) => ({
  absWorkingDir: dir,
  entryPoints: [entry],
  outfile: join(out, 'main.mjs'),
  bundle: true,
  format: 'esm',
  platform: 'node',
  external: ['importspec'],
  sourcemap: true,
  logLevel: 'silent',
  plugins: [plugin('esbuild')],
});

export const viteOptions = (dir, entry, out, warn) => ({
  root: dir,
  configFile: false,
  logLevel: 'silent',
  plugins: [plugin('vite')],
  ssr: { noExternal: true, external: ['importspec'] },
  build: {
    ssr: entry,
    outDir: out,
    sourcemap: true,
    rolldownOptions: { output: FILES, onwarn: ({ plugin: from, message }) => from === 'importspec' && warn(message) },
  },
});

export const webpackOptions = (dir, entry, out) => ({
  context: dir,
  entry: `./${entry}`,
  mode: 'production',
  target: 'node20.19',
  devtool: 'source-map',
  externals: ['importspec'],
  optimization: { minimize: false },
  experiments: { outputModule: true },
  output: { path: out, module: true, filename: 'main.mjs', chunkFilename: '[id].mjs' },
  plugins: [plugin('webpack')],
});

export const packers = { webpack: () => require('webpack'), rspack: () => require('@rspack/core').rspack };

export function statsError(error, stats, warn) {
  const { errors = [], warnings = [] } = stats?.toJson({ all: false, errors: true, warnings: true }) ?? {};
  for (const { message } of warnings) if (message.includes('IMPORTSPEC_')) warn(message);
  return error ?? (errors.length > 0 ? new Error(errors.map(({ message }) => message).join('\n')) : undefined);
}

const pack = (name) => (dir, entry, out, warn, more) =>
  new Promise((resolve, reject) => {
    // The cache on disk lies below the current folder.
    process.chdir(dir);
    packers[name]()({ ...webpackOptions(dir, entry, out), ...more }, (thrown, stats) => {
      const error = statsError(thrown, stats, warn);
      return error ? reject(error) : resolve();
    });
  });

/** `more` is merged into the tool's options. */
export const BUNDLERS = {
  async 'Vite build'(dir, entry, out, warn, more) {
    await (await import('vite')).build({ ...viteOptions(dir, entry, out, warn), ...more });
  },
  async Rollup(dir, entry, out, warn, more) {
    // Rollup's root is the current folder.
    process.chdir(dir);
    const bundle = await (await import('rollup')).rollup({ ...rollupOptions(dir, entry, warn), ...more });
    await bundle.write(rollupOutput(out));
  },
  async Rolldown(dir, entry, out, warn, more) {
    const bundle = await (await import('rolldown')).rolldown({ ...rolldownOptions(dir, entry, warn), ...more });
    await bundle.write(rollupOutput(out));
    await bundle.close();
  },
  async esbuild(dir, entry, out, warn, more) {
    const { warnings } = await require('esbuild').build({ ...esbuildOptions(dir, entry, out), ...more });
    for (const { pluginName, text } of warnings) if (pluginName === 'importspec') warn(text);
  },
  async 'tsdown, on Rolldown'(dir, entry, out) {
    const options = { config: false, cwd: dir, entry: { main: entry }, outDir: out, dts: false, logLevel: 'silent' };
    const deps = { neverBundle: ['importspec'], onlyBundle: false };
    await (await import('tsdown')).build({ ...options, deps, plugins: [plugin('rollup')] });
  },
  async 'tsup, on esbuild'(dir, entry, out) {
    process.chdir(dir);
    const options = {
      config: false,
      entry: { main: join(dir, entry) },
      outDir: out,
      format: 'esm',
      target: 'esnext',
      silent: true,
    };
    const names = {
      external: ['importspec'],
      removeNodeProtocol: false,
      splitting: false,
      outExtension: () => ({ js: '.mjs' }),
    };
    const inFolder = (own) => void (own.absWorkingDir = dir);
    await require('tsup').build({
      ...options,
      ...names,
      esbuildOptions: inFolder,
      esbuildPlugins: [plugin('esbuild')],
    });
  },
  webpack: pack('webpack'),
  Rspack: pack('rspack'),
};
