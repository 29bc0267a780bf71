// Runs in the place of tsup's worker for declarations, and adds a plugin to each of its builds.
import { createRequire } from 'node:module';
import { workerData } from 'node:worker_threads';
import { DeclarationModules, declarationsPlugin } from './declarations.js';

type Build = (options: { plugins: unknown[] }) => unknown;

const own = createRequire(workerData as string);
const rollup = own('rollup') as Record<string, Build>;
const modules = new DeclarationModules();
// tsup's plugin takes only files that TypeScript can read.
const { sys } = own('typescript') as {
  sys: { fileExists(path: string): boolean; readFile(path: string): string | undefined };
};
const { fileExists, readFile } = sys;
sys.fileExists = (path) => modules.load(path) !== undefined || fileExists(path);
sys.readFile = (path) => modules.load(path) ?? readFile(path);
for (const name of ['rollup', 'watch']) {
  const build = rollup[name] as Build;
  rollup[name] = (options) => build({ ...options, plugins: [declarationsPlugin(modules), ...options.plugins] });
}
own(workerData as string);
