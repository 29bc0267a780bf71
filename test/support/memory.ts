// A disk and a host in memory, over which the stages run in the test's own process.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Disk } from '../../src/disk/disk.js';
import { diskHost } from '../../src/hosts/disk-host.js';
import { root } from './harness.js';

/** The files lie in /app. An object is JSON, and `{ target }` is a symlink to another name. */
export function memoryDisk(given) {
  const files = new Map(
    Object.entries({ 'package.json': { type: 'module' }, ...given }).map(([name, file]) => [`/app/${name}`, file]),
  );
  const realpathSync = (path) => {
    const link = [...files].find(([name, file]) => file.target && `${path}/`.startsWith(`${name}/`));
    return link ? realpathSync(`/app/${link[1].target}${path.slice(link[0].length)}`) : path;
  };
  return new Disk({
    realpathSync,
    lstatSync(path) {
      const real = realpathSync(path);
      const isFolder = [...files.keys()].some((name) => name.startsWith(`${real}/`));
      const isLink = Boolean(files.get(path)?.target);
      return files.has(real) || isFolder
        ? { isDirectory: () => isFolder && !isLink, isSymbolicLink: () => isLink }
        : undefined;
    },
    readFileSync(path) {
      const file = files.get(realpathSync(path));
      assert.notEqual(file, undefined);
      return typeof file === 'string' ? file : JSON.stringify(file);
    },
  });
}

export function memoryHost(files) {
  const disk = memoryDisk(files);
  const warnings = [];
  return {
    ...diskHost({ conditions: ['node', 'import'] }, disk),
    nodeVersion: '24.0.0',
    load: ({ url }) => ({ source: disk.read(url) }),
    nameRuntime: (part) => `runtime:${part}`,
    warn: (code) => warnings.push(code),
    warnings,
  };
}

/** Compares a text with a file in test/snapshots. IMPORTSPEC_TEST_UPDATE=1 writes the file instead. */
export function assertSnapshot(name, text) {
  const path = join(root, 'test/snapshots', `${name.replace(/\W+/g, '-')}.txt`);
  if (process.env.IMPORTSPEC_TEST_UPDATE) writeFileSync(path, text);
  assert.equal(text, readFileSync(path, 'utf8'));
}
