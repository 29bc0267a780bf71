// What can be told of a module from its URL alone.

export type Attributes = Record<string, string>;

const endOfPath = (url: string): number => (url.includes('?') || url.includes('#') ? url.search(/[?#]/) : url.length);

/** Takes off the fragment too. */
export function withoutQuery(url: string): string {
  return url.slice(0, endOfPath(url));
}

export function extensionOf(url: string): string {
  const end = endOfPath(url);
  const dot = url.lastIndexOf('.', end);
  return dot > url.lastIndexOf('/', end) && !url.startsWith('data:') ? url.slice(dot, end) : '';
}

/** The import attributes that a file's name calls for. */
export function attributesByName(url: string): Attributes {
  return extensionOf(url) === '.json' ? { type: 'json' } : {};
}

export function isTypeScript(url: string): boolean {
  return /^\.(?:[cm]?ts|tsx)$/.test(extensionOf(url));
}

export function isInstalled(url: string): boolean {
  return url.includes('/node_modules/');
}

/** The folder of the installed package that a URL or a path is in, with its last separator. Empty for any other file. */
export function installedIn(place: string): string {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/.exec(place)?.[0] ?? '';
}

/** A file with neither query nor fragment, which `require` can name too. */
export function isFileWithoutQuery(url: string): boolean {
  return url.startsWith('file:') && !url.includes('?') && !url.includes('#');
}

/** With its closing slash. */
export function folderOf(url: string): string {
  return url.slice(0, url.lastIndexOf('/', endOfPath(url)) + 1);
}

/** Resolves a relative path. A barrel has hundreds, and most need no URL parser. */
export function joinURL(parentURL: string, specifier: string): string {
  const parts = /^(?:\.\/)?((?:\.\.\/)*)((?:[\w@$-][\w@$.-]*\/)*[\w@$-][\w@$.-]*)$/.exec(specifier);
  let folder = folderOf(parentURL);
  for (let steps = (parts?.[1]?.length ?? 0) / 3; steps > 0; steps--) {
    folder = folder.slice(0, folder.lastIndexOf('/', folder.length - 2) + 1);
  }
  // The parser knows where a root or a drive stops the way up.
  const isBelowRoot = folder.startsWith('file:///') && folder.length > 'file:///C:/'.length;
  return parts && isBelowRoot ? folder + parts[2] : new URL(specifier, parentURL).href;
}

/** The folder above, or undefined at the top. */
export function parentFolder(folder: string): string | undefined {
  const parent = folderOf(folder.slice(0, -1));
  return parent.startsWith('file://') && parent.length > 'file://'.length ? parent : undefined;
}

export const isPathSpecifier = (specifier: string): boolean =>
  /^(?:\.\.?(?:\/|$)|\/|file:|[a-z]:[\\/])/i.test(specifier);

export function urlFrom(folderURL: string, url: string): string {
  const from = folderURL.split('/').slice(0, -1);
  const to = url.split('/');
  const same = from.findIndex((part, index) => part !== to[index]);
  return same === -1 ? to.slice(from.length).join('/') : '../'.repeat(from.length - same) + to.slice(same).join('/');
}
