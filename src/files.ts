import { readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Attributes, Loaded } from './host.js';

export interface Manifest {
  name?: unknown;
  version?: unknown;
  type?: unknown;
  sideEffects?: unknown;
  imports?: unknown;
  dependencies?: object;
  peerDependencies?: object;
  optionalDependencies?: object;
}

export interface Package {
  dir: string;
  manifest: Manifest;
}

/** Decodes as Node does, so that positions agree with V8's: UTF-8, less a byte-order mark. */
export function decode(source: NonNullable<Loaded['source']>): string {
  let text: string;
  if (typeof source === 'string') text = source;
  else if (Buffer.isBuffer(source)) text = source.toString();
  else if (ArrayBuffer.isView(source))
    text = Buffer.from(source.buffer, source.byteOffset, source.byteLength).toString();
  else text = Buffer.from(source).toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export function readText(path: string): string | undefined {
  try {
    return decode(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

export function pathOf(url: string): string | undefined {
  // Most URLs need no parsing, and a barrel has hundreds.
  if (sep === '/' && /^file:\/\/(?:\/[\w@-][\w@.-]*)+$/.test(url)) return url.slice('file://'.length);
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : undefined;
  } catch {
    return undefined;
  }
}

export function readURL(url: string): string | undefined {
  const path = pathOf(url);
  return path === undefined ? undefined : readText(path);
}

export function extensionOf(url: string): string {
  return url.startsWith('data:') ? '' : (/^[^?#]*(\.[^./?#]+)(?:[?#]|$)/.exec(url)?.[1] ?? '');
}

/** The import attributes that a file's name calls for. */
export function attributesByName(url: string): Attributes {
  return extensionOf(url) === '.json' ? { type: 'json' } : {};
}

export function isTypeScript(url: string): boolean {
  return /^\.(?:[cm]?ts|tsx)$/.test(extensionOf(url));
}

export function manifestIn(dir: string): Manifest | undefined {
  const text = readText(join(dir, 'package.json'));
  try {
    return text === undefined ? undefined : (Object(JSON.parse(text)) as Manifest);
  } catch {
    // Node reports a broken package.json itself, with its own code, when it resolves a file there.
    return undefined;
  }
}

const scopes = new Map<string, Package | undefined>();

function scopeAt(dir: string): Package | undefined {
  if (scopes.has(dir)) return scopes.get(dir);
  const manifest = manifestIn(dir);
  const parent = dirname(dir);
  const atTop = parent === dir || /[\\/]node_modules$/.test(dir);
  const scope = manifest ? { dir, manifest } : atTop ? undefined : scopeAt(parent);
  scopes.set(dir, scope);
  return scope;
}

/** The nearest package.json above a file. */
export function scopeOf(url: string): Package | undefined {
  const path = pathOf(url);
  if (path === undefined) return undefined;
  return scopeAt(url.endsWith('/') ? join(path, '.') : dirname(path));
}

/** The package that owns a file: past the `{ "type": "module" }` stubs that dual packages keep in their folders. */
export function packageOf(url: string, field: keyof Manifest): Package | undefined {
  let scope = scopeOf(url);
  while (scope && scope.manifest[field] === undefined && scope.manifest.name === undefined) {
    const parent = dirname(scope.dir);
    scope = parent === scope.dir ? undefined : scopeAt(parent);
  }
  return scope;
}

/** For a long-running command that must see edits to package.json. */
export function forgetPackages(): void {
  scopes.clear();
}
