// tsx is the one other loader that importspec knows. It leaves most installed files as they are, and it finds a package
// by one rule for all of a project's files. So beside tsx alone, far fewer questions have to pass the chain of hooks.
// https://github.com/privatenumber/tsx/tree/v4.23.16/src/esm/hook
import { extensionOf, isInstalled } from '../../../src/base/urls.js';
import { fileURL } from '../../../src/disk/files.js';
import { Resolver } from '../../../src/disk/resolver.js';
import { folderURL } from '../../../src/hosts/project.js';
import { packageOf, type Resolved } from '../../../src/model/index.js';
import { CONFIGURATION_FLAGS, hasFlag } from '../../node/flags.js';
import { preloads } from '../../node/other-loaders.js';
import { namesEntry } from '../../node/preloads.js';
import { isMainThread } from '../../node/versions.js';
import type { Cache } from '../store/cache.js';

const { isAbsolute } = process.getBuiltinModule('node:path');

/** The preload that registers tsx's hooks, as a user writes it and as the `tsx` command does. */
const HOOKS = /^tsx(?:\/esm)?$|[\\/]tsx[\\/]dist[\\/]loader\.mjs$/;

/** The `tsx` command also preloads this, which registers no hook. */
const PREFLIGHT = /[\\/]tsx[\\/]dist[\\/]preflight\.cjs$/;

const isPackageName = (specifier: string): boolean => /^[@\w]/.test(specifier) && !/[:?#]/.test(specifier);

/** What tsx has answered for a package in this run. */
export class Tsx {
  /** The URL of tsx's package.json. */
  readonly manifest: string;
  /** How often the chain changes before the program runs: once if tsx comes after importspec, and else never. */
  readonly ownChanges: number;
  readonly #resolver: Resolver;
  readonly #packages = new Map<string, Resolved>();

  constructor(manifest: string, ownChanges: number, resolver: Resolver) {
    this.manifest = manifest;
    this.ownChanges = ownChanges;
    this.#resolver = resolver;
  }

  /**
   * Two imports have one key if tsx has to give them one answer: they name a package alike, from files of one language,
   * and Node's rules lead both to one file. tsx's `paths` do not depend on the importer.
   */
  #keyOf(specifier: string, parentURL: string): { key: string; url: string } | undefined {
    if (!isPackageName(specifier) || !parentURL.startsWith('file:') || isInstalled(parentURL)) return undefined;
    try {
      const warningsBefore = this.#resolver.warnings;
      const url = this.#resolver.import(specifier, parentURL);
      if (this.#resolver.warnings > warningsBefore) return undefined;
      return { key: `${specifier}\0${extensionOf(parentURL)}\0${url}`, url };
    } catch {
      // Node's rules find no such package. It may be an alias that only tsx knows.
      return undefined;
    }
  }

  /** Node parses a package's `exports` anew for each import, which is most of a start where those are long. */
  recall(specifier: string, parentURL: string): Resolved | undefined {
    const found = this.#packages.size > 0 ? this.#keyOf(specifier, parentURL) : undefined;
    return found && this.#packages.get(found.key);
  }

  note(specifier: string, parentURL: string, resolved: Resolved): void {
    // What tsx makes of an import of CommonJS depends on the statement.
    const found = resolved.format === 'module' ? this.#keyOf(specifier, parentURL) : undefined;
    if (found?.url === resolved.url) this.#packages.set(found.key, resolved);
  }
}

/** Undefined unless the flags load importspec, a release 4 of tsx, and nothing else. */
export function findTsx({ disk, setting }: Cache, conditions: readonly string[]): Tsx | undefined {
  const all = preloads().filter((preload) => !PREFLIGHT.test(preload));
  const hooks = all.find((preload) => HOOKS.test(preload));
  const isPair = all.length === 2 && all.some((preload) => namesEntry(preload, 'auto'));
  if (hooks === undefined || !isPair || hasFlag(...CONFIGURATION_FLAGS) || !isMainThread()) return undefined;
  const resolver = new Resolver(disk, conditions, setting.keepsLinks);
  let url: string;
  try {
    url = resolver.import(isAbsolute(hooks) ? fileURL(hooks) : hooks, folderURL(setting.folder));
  } catch {
    // Something other than Node's rules has found tsx, such as Yarn's Plug'n'Play.
    return undefined;
  }
  const found = packageOf(disk, url);
  if (found?.manifest.name !== 'tsx' || !String(found.manifest.version).startsWith('4.')) return undefined;
  return new Tsx(`${found.folder}package.json`, all[0] === hooks ? 0 : 1, resolver);
}
