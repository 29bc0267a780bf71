const { join } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** Every bundle that holds this file lies one folder below the package's root. */
export function ownPath(...parts: string[]): string {
  return join(__dirname, '..', ...parts);
}

export function ownURL(...parts: string[]): string {
  return pathToFileURL(ownPath(...parts)).href;
}

/** The URL of the folder of importspec's bundles. */
export const OWN_CODE = ownURL('dist/');
