import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Paths from a folder, with slashes, in an order that is the same on every machine. */
export interface FolderListing {
  files: string[];
  links: string[];
}

export function listFolder(folder: string, skipped: readonly string[] = ['node_modules', '.git']): FolderListing {
  const listing: FolderListing = { files: [], links: [] };
  const prefixes = [''];
  for (const prefix of prefixes) {
    for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
      if (skipped.includes(entry.name)) continue;
      if (entry.isDirectory()) prefixes.push(`${prefix}${entry.name}/`);
      else if (entry.isSymbolicLink()) listing.links.push(prefix + entry.name);
      else if (entry.isFile()) listing.files.push(prefix + entry.name);
    }
  }
  return { files: listing.files.toSorted(), links: listing.links.toSorted() };
}
