// `watch.mjs <bundler>` bundles main.js into the folder out whenever a file changes.
import { join } from 'node:path';
import * as setUp from './bundlers.mjs';

const [dir, entry, out] = [process.cwd(), 'main.js', join(process.cwd(), 'out')];
const warn = console.error;
const pack = (name) => () =>
  setUp.packers[name]()(setUp.webpackOptions(dir, entry, out)).watch({}, (error) => error && warn(error));
const roll = (name, options) => async () =>
  (await import(name)).watch({ ...options(dir, entry, warn), output: setUp.rollupOutput(out) });

const WATCHERS = {
  async 'Vite build'() {
    const options = setUp.viteOptions(dir, entry, out, warn);
    await (await import('vite')).build({ ...options, build: { ...options.build, watch: {} } });
  },
  Rollup: roll('rollup', setUp.rollupOptions),
  Rolldown: roll('rolldown', setUp.rolldownOptions),
  esbuild: async () => (await (await import('esbuild')).context(setUp.esbuildOptions(dir, entry, out))).watch(),
  webpack: pack('webpack'),
  Rspack: pack('rspack'),
};
await WATCHERS[process.argv[2]]();
