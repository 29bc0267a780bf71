import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

// This file and every bundle that holds it lie one folder below the package's root.
const root = join(__dirname, '..');

export function ownPath(...parts: string[]): string {
  return join(root, ...parts);
}

export function ownURL(...parts: string[]): string {
  return pathToFileURL(ownPath(...parts)).href;
}

/** How the names of the runtime's one-line modules start. No such file exists; coverage passes over node_modules. */
export const BRIDGE_PATH = ownPath('node_modules', '.first-use-');
