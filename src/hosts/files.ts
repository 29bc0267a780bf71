import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decode } from '../base/text.js';
import { folderOf } from '../base/urls.js';
import type { Manifest, Package } from '../compiler/host.js';

const IS_POSIX = process.platform !== 'win32';

export function readText(path: string): string | undefined {
  try {
    return decode(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

export function pathOf(url: string): string | undefined {
  // Most URLs need no parsing, and a barrel has hundreds.
  if (IS_POSIX && url.startsWith('file:///') && !/[%?#]/.test(url)) return url.slice('file://'.length);
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : undefined;
  } catch {
    return undefined;
  }
}

/** With the links in a path followed, as far as it exists. */
export function realPath(path: string): string {
  return existsSync(path) || dirname(path) === path
    ? realpathSync(path)
    : join(realPath(dirname(path)), basename(path));
}

export function readURL(url: string): string | undefined {
  const path = pathOf(url);
  return path === undefined ? undefined : readText(path);
}

export function readManifest(folder: string): Manifest | undefined {
  const path = pathOf(`${folder}package.json`);
  // Most folders have none, and an error costs more than a look.
  const text = path !== undefined && existsSync(path) ? readText(path) : undefined;
  try {
    return text === undefined ? undefined : (Object(JSON.parse(text)) as Manifest);
  } catch {
    // Node reports a broken package.json itself, with its own code, when it resolves a file there.
    return {};
  }
}

/** The folder above, or undefined at the top. */
export function parentFolder(folder: string): string | undefined {
  const parent = folderOf(folder.slice(0, -1));
  return /^file:\/\/[^/]*\//.test(parent) ? parent : undefined;
}

/** The package.json files that have been looked for. */
export class Packages {
  readonly #scopes = new Map<string, Package | undefined>();

  /** The nearest at or above a file, or a folder that ends in a slash. */
  readonly at = (url: string): Package | undefined => {
    if (!url.startsWith('file:')) return undefined;
    const folder = folderOf(url);
    if (this.#scopes.has(folder)) return this.#scopes.get(folder);
    const manifest = readManifest(folder);
    const parent = folder.endsWith('/node_modules/') ? undefined : parentFolder(folder);
    const scope = manifest ? { folder, manifest } : parent === undefined ? undefined : this.at(parent);
    this.#scopes.set(folder, scope);
    return scope;
  };

  forget(): void {
    this.#scopes.clear();
  }
}
