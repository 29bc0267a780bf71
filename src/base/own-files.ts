const { join } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** Every bundle that holds this file lies one folder below the package's root. */
export function ownPath(...parts: string[]): string {
  return join(__dirname, '..', ...parts);
}

const OWN_ROOT = pathToFileURL(ownPath('/')).href;

/** The parts have no character that a URL would have to escape. */
export function ownURL(...parts: string[]): string {
  return OWN_ROOT + parts.join('/');
}

/** The URL of the folder of importspec's bundles. */
export const OWN_CODE = ownURL('dist/');
