// The table of `--experimental-package-map`, by which Node finds packages in the place of node_modules.
// https://nodejs.org/api/packages.html#package-maps
import { Disk } from './disk.js';

interface Entry {
  url: string;
  dependencies?: Record<string, string>;
}

export class PackageMap {
  readonly #entries: Map<string, Entry & { folder: string }>;

  /** Node does not start with a map that it cannot read, so this one is taken to be sound. */
  constructor(disk: Disk, url: string) {
    const { packages } = JSON.parse(disk.read(url) ?? '{}') as { packages?: Record<string, Entry> };
    const folderOf = (entry: Entry): string => {
      const written = new URL(entry.url, url).href.replace(/\/?$/, '/');
      return disk.real(written) ?? written;
    };
    this.#entries = new Map(
      Object.entries(packages ?? {}).map(([id, entry]) => [id, { ...entry, folder: folderOf(entry) }]),
    );
  }

  /** The folder of a package that a file depends on. A file belongs to the innermost package that holds it. */
  folderOf(name: string, parentURL: string): string | undefined {
    const holders = [...this.#entries.values()].filter(({ folder }) => parentURL.startsWith(folder));
    const [{ dependencies = {} } = {}] = holders.toSorted((a, b) => b.folder.length - a.folder.length);
    return Object.hasOwn(dependencies, name) ? this.#entries.get(dependencies[name] ?? '')?.folder : undefined;
  }
}
