import fs from 'node:fs';
import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import type { FileSystem } from './files.js';

export interface Listing {
  files: string[];
  folders: string[];
}

export function isDeclaration(path: string): boolean {
  return /\.d\.(?:[^./\\]+\.)?[cm]?ts$/.test(path);
}

export function isSource(path: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx)$/.test(path) && !isDeclaration(path);
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // A link that leads nowhere, or to itself.
    return undefined;
  }
}

/** The source files at and below some paths. Like TypeScript, it passes over node_modules and hidden names. */
export function listSources(paths: readonly string[], isWanted = isSource): Listing {
  const files: string[] = [];
  const folders = new Map<string, string>();
  const visit = (path: string): void => {
    const stats = statsOf(path);
    if (stats?.isFile() && isWanted(path)) files.push(path);
    // Links may lead in a circle.
    if (!stats?.isDirectory() || folders.has(realpathSync(path))) return;
    folders.set(realpathSync(path), path);
    for (const entry of readdirSync(path, { withFileTypes: true })) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (!entry.isFile()) visit(join(path, entry.name));
      else if (isWanted(entry.name)) files.push(join(path, entry.name));
    }
  };
  for (const path of paths) visit(path);
  return { files: files.toSorted(), folders: [...folders.values()] };
}

/** Paths from a folder, with slashes, in an order that is the same on every machine. */
export interface FolderListing {
  files: string[];
  links: string[];
}

export function listFolder(
  folder: string,
  skipped: readonly string[] = ['node_modules', '.git'],
  system: FileSystem = fs,
): FolderListing {
  const listing: FolderListing = { files: [], links: [] };
  const prefixes = [''];
  for (const prefix of prefixes) {
    for (const entry of system.readdirSync(join(folder, prefix), { withFileTypes: true })) {
      if (skipped.includes(entry.name)) continue;
      if (entry.isDirectory()) prefixes.push(`${prefix}${entry.name}/`);
      else if (entry.isSymbolicLink()) listing.links.push(prefix + entry.name);
      else if (entry.isFile()) listing.files.push(prefix + entry.name);
    }
  }
  return { files: listing.files.toSorted(), links: listing.links.toSorted() };
}
