// Off-thread hooks never see a `require`. Unguarded, a spec under one would be ignored in silence: by tsx, which
// takes queries off, and by `require` of an ES module, whose imports skip the hooks.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Place } from '../src/base/errors.js';
import { Queries } from '../src/compiler/index.js';
import { Disk } from '../src/disk/disk.js';
import { pathOf } from '../src/disk/files.js';
import { findSpec, specStart } from '../src/model/index.js';
import { mayBeModule } from '../src/syntax/marks.js';
import { checkRequires } from './node/require.js';
import { inspector, refuse } from './refuse.js';

export function guardRequire(disk: Disk): void {
  const finder = { conditions: ['node', 'require', 'module-sync'], packageAt: disk.packageAt };
  const unsupported = (what: string, place: Place): never =>
    refuse(
      'UNSUPPORTED',
      `Node ${process.versions.node} cannot honour a spec ${what}. Use import, or Node 22.22.3, 24.11.1 or later.`,
      place,
    );
  let queries: Queries | undefined;
  checkRequires(
    (specifier, parent) => {
      if (!specifier.includes('?') && !specifier.startsWith('#')) return;
      const importer = pathToFileURL(parent).href;
      if (findSpec(specifier, importer, finder) && !isExistingPath(specifier, importer)) {
        unsupported('in require()', { specifier, importer });
      }
    },
    (source, filename, format) => {
      // Installed packages are not searched: that would cost every program that requires one.
      const isOwn =
        format !== 'commonjs' && !/[\\/]node_modules[\\/]/.test(filename) && !filename.startsWith(__dirname);
      if (!isOwn || !(format?.startsWith('module') || mayBeModule(source))) return;
      queries ??= inspector().diskQueries();
      const found = queries.firstSpecBelow(pathToFileURL(filename).href, false);
      if (found) unsupported('in an ES module that require() loads', found);
    },
  );
}

/** For a process that can have no hooks at all. Its program may still run, if it has no spec. */
export function refuseSpecsOfEntry(): void {
  const entry = process.argv[1];
  const found = entry && existsSync(entry) && inspector().diskQueries().firstSpecBelow(pathToFileURL(entry).href, true);
  if (!found) return;
  const problem = `Node ${process.versions.node} cannot honour a spec in a working folder that has been deleted.`;
  refuse('UNSUPPORTED', `${problem} Start the program from another folder.`, found);
}

/** `require` takes paths, not URLs, and a file or a folder may have "?use" in its name. */
export function isExistingPath(specifier: string, parentURL: string): boolean {
  const start = specStart(specifier);
  if (start === -1 || !(isAbsolute(specifier) || specifier.startsWith('.'))) return false;
  const end = specifier.indexOf('/', start);
  return existsSync(resolve(dirname(pathOf(parentURL) ?? '.'), end === -1 ? specifier : specifier.slice(0, end)));
}
