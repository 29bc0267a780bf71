// Has Node's compile cache take the functions that a start has run, once for each set of installed files.
import { Module } from 'node:module';
import { OWN_CODE } from '../../src/base/own-files.js';
import { isInstalled } from '../../src/base/urls.js';
import { fileURL } from '../../src/disk/files.js';
import type { OwnFileSystem } from '../node/own-fs.js';
import { recompileModules, recompileScript } from '../node/recompile.js';
import type { Cache } from './cache.js';

function loadedScripts(): Map<string, NodeJS.Module> {
  const scripts = new Map<string, NodeJS.Module>();
  for (const [path, module] of Object.entries(require.cache)) {
    const isRead = module instanceof Module && module.loaded && module.filename === path;
    if (isRead && /\.c?js$/.test(path)) scripts.set(fileURL(path), module);
  }
  return scripts;
}

/** `record` tells for which files it was done last. `modules` are the URLs of the ES modules that Node was given as they are on disk. */
export function keepWhatHasRun(
  fs: OwnFileSystem,
  cache: Cache,
  record: { path: string; mark: string | undefined },
  modules: readonly string[],
): void {
  const { disk } = cache;
  const scripts = loadedScripts();
  const sizes = new Map<string, number>();
  for (const url of [...scripts.keys(), ...modules]) {
    // Coverage is less exact in code from a cache, so the project's own files keep what Node gives them.
    const stats = isInstalled(url) && !url.startsWith(OWN_CODE) ? disk.entryNow(url) : undefined;
    if (stats && stats.ctimeMs < disk.since) sizes.set(url, stats.size);
  }
  const mark = `${sizes.size} ${[...sizes.values()].reduce((sum, size) => sum + size, 0)}`;
  const { replace } = require('./save.js') as typeof import('./save.js');
  if (record.mark === mark || !replace(fs, record.path, () => mark)) return;
  for (const url of modules) scripts.delete(url);
  for (const [url, module] of scripts) if (sizes.has(url)) recompileScript(module, disk.read(url) ?? '');
  recompileModules(new Map(modules.filter((url) => sizes.has(url)).map((url) => [url, disk.read(url) ?? ''])));
}
