// Node's two resolution algorithms, and TypeScript's for declarations, over a disk that can record each look.
import { isBuiltin } from 'node:module';
import { resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { folderOf, isFileWithoutQuery, isPathSpecifier, isTypeScript, joinURL, parentFolder } from '../base/urls.js';
import { INVALID, lookUp, MALFORMED } from '../model/index.js';
import { Disk, ENDINGS } from './disk.js';
import { fileURL, pathOf } from './files.js';
import type { PackageMap } from './package-map.js';

/** From release 22, Node takes `"exports": false` and the like for no `exports` at all. */
const IGNORES_ODD_EXPORTS = parseInt(process.versions.node, 10) >= 22;

function fail(code: string, message: string, url?: string): never {
  throw Object.assign(new Error(message), { code, url });
}

const shown = (url: string): string => pathOf(url) ?? url;

/** A package's name, and the subpath that `exports` is asked for. */
function splitName(specifier: string): [name: string, subpath: string] {
  const name = /^(?:@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? '';
  return [name, `.${specifier.slice(name.length)}`];
}

function* placesAbove(url: string): Generator<string> {
  for (let folder: string | undefined = folderOf(url); folder; folder = parentFolder(folder)) {
    yield `${folder}node_modules/`;
  }
}

/** The URL that a relative specifier spells out, if it has no query and needs no decoding. */
export function spell(specifier: string, parentURL: string): string | undefined {
  if (!/^\.\.?\/[\w@$./-]*[\w@$-]$/.test(specifier) || !parentURL.startsWith('file:')) return undefined;
  return specifier.includes('//') ? undefined : joinURL(parentURL, specifier);
}

export class Resolver {
  readonly disk: Disk;
  /** Counts the answers of a kind that Node calls deprecated. */
  warnings = 0;
  readonly #conditions: readonly string[];
  readonly #keepsLinks: boolean;
  readonly #packageMap: PackageMap | undefined;

  constructor(disk: Disk, conditions: readonly string[], keepsLinks = false, packageMap?: PackageMap) {
    this.disk = disk;
    this.#conditions = conditions;
    this.#keepsLinks = keepsLinks;
    this.#packageMap = packageMap;
  }

  /** The URL under which Node knows the file that is at a URL; undefined where there is none. */
  fileAt(url: string): string | undefined {
    if (!isFileWithoutQuery(url) || url.endsWith('/') || this.disk.kindAt(url) !== 'file') return undefined;
    return this.#keepsLinks ? url : this.disk.real(url);
  }

  #first(urls: readonly string[]): string | undefined {
    return urls.reduce<string | undefined>((found, url) => found ?? this.fileAt(url), undefined);
  }

  /** Where `import` leads. It throws errors with Node's codes. */
  import(specifier: string, parentURL: string, spelt = spell(specifier, parentURL)): string {
    const near = spelt && this.fileAt(spelt);
    if (near) return near;
    const from = `imported from ${shown(parentURL)}`;
    const isURL = isPathSpecifier(specifier) || URL.canParse(specifier);
    const url = isURL ? new URL(specifier, parentURL).href : this.#byName(specifier, parentURL);
    if (!url.startsWith('file:')) return url;
    const path = pathOf(url) ?? fail('ERR_INVALID_MODULE_SPECIFIER', `Invalid module "${specifier}" ${from}`);
    const file = path.includes('//') ? pathToFileURL(path).href : fileURL(path);
    if (file.endsWith('/') || this.disk.kindAt(file) === 'folder') {
      fail(
        'ERR_UNSUPPORTED_DIR_IMPORT',
        `Directory import '${path}' is not supported resolving ES modules ${from}`,
        url,
      );
    }
    const found = this.fileAt(file) ?? fail('ERR_MODULE_NOT_FOUND', `Cannot find module '${path}' ${from}`, url);
    return found + url.slice(url.search(/[?#]|$/));
  }

  #byName(specifier: string, parentURL: string): string {
    if (isBuiltin(specifier)) return `node:${specifier}`;
    const own = this.#inOwnPackage(specifier, parentURL);
    if (own) return own;
    const [name, subpath] = splitName(specifier);
    const folder = this.#packageMap ? this.#packageMap.folderOf(name, parentURL) : this.#installed(name, parentURL);
    const found =
      folder &&
      (this.#exported(folder, subpath) ?? (subpath === '.' ? this.#main(folder) : new URL(subpath, folder).href));
    return found || fail('ERR_MODULE_NOT_FOUND', `Cannot find package '${name}' imported from ${shown(parentURL)}`);
  }

  #installed(name: string, parentURL: string): string | undefined {
    for (const place of placesAbove(parentURL)) {
      const folder = `${place}${name}/`;
      if (this.disk.kindAt(place) === 'folder' && this.disk.kindAt(folder) === 'folder') return folder;
    }
    return undefined;
  }

  /** The target of an alias, or of a package's own name. */
  #inOwnPackage(specifier: string, parentURL: string): string | undefined {
    const scope = this.disk.packageAt(parentURL);
    const [name, subpath] = splitName(specifier);
    if (!specifier.startsWith('#')) {
      return scope?.manifest.name === name ? this.#exported(scope.folder, subpath) : undefined;
    }
    const where = `${shown(scope?.folder ?? '')}package.json`;
    const target = lookUp(scope?.manifest.imports, specifier, this.#conditions);
    if (target === MALFORMED) {
      fail('ERR_INVALID_PACKAGE_CONFIG', `Invalid package config ${where}. A condition is a number.`);
    }
    if (target === INVALID) {
      fail(
        'ERR_INVALID_PACKAGE_TARGET',
        `Invalid "imports" target defined for '${specifier}' in the package config ${where}`,
      );
    }
    if (!scope || !target) {
      fail(
        'ERR_PACKAGE_IMPORT_NOT_DEFINED',
        `Package import specifier "${specifier}" is not defined in package ${where}`,
      );
    }
    if (target.includes('//')) this.warnings++;
    return target.startsWith('./') ? new URL(target, scope.folder).href : this.#byName(target, scope.folder);
  }

  /** Undefined for a package without `exports`. */
  #exported(folder: string, subpath: string): string | undefined {
    const { exports, isBroken } = this.disk.manifest(folder) ?? {};
    const where = `${shown(folder)}package.json`;
    if (isBroken) fail('ERR_INVALID_PACKAGE_CONFIG', `Invalid package config ${where}`);
    if (exports === undefined || exports === null) return undefined;
    if (typeof exports !== 'object' && typeof exports !== 'string' && IGNORES_ODD_EXPORTS) return undefined;
    if (typeof exports === 'object' && new Set(Object.keys(exports).map((key) => key.startsWith('.'))).size > 1) {
      fail('ERR_INVALID_PACKAGE_CONFIG', `Invalid package config ${where}. "exports" mixes subpaths with conditions.`);
    }
    const isOdd = typeof exports !== 'object' && typeof exports !== 'string';
    const target = isOdd ? undefined : lookUp(exports, subpath, this.#conditions);
    if (target === MALFORMED) {
      fail('ERR_INVALID_PACKAGE_CONFIG', `Invalid package config ${where}. A condition is a number.`);
    }
    if (target === INVALID) {
      fail(
        'ERR_INVALID_PACKAGE_TARGET',
        `Invalid "exports" target defined for '${subpath}' in the package config ${where}`,
      );
    }
    if (target?.includes('//')) this.warnings++;
    const problem =
      subpath === '.' ? 'No "exports" main defined' : `Package subpath '${subpath}' is not defined by "exports"`;
    return new URL(target ?? fail('ERR_PACKAGE_PATH_NOT_EXPORTED', `${problem} in ${where}`), folder).href;
  }

  #main(folder: string): string | undefined {
    const { main, type } = this.disk.manifest(folder) ?? {};
    const named =
      typeof main === 'string' && main !== '' ? new URL(`./${main}`, folder).href.replace(/\/$/, '') : undefined;
    const stems = [...(named ? [named, `${named}/index`] : []), `${folder}index`];
    const exact = this.fileAt(named ?? '');
    const found = exact ?? this.#first(stems.flatMap((stem) => ENDINGS.map((ending) => stem + ending)));
    const isIndex =
      !exact &&
      named !== undefined &&
      !this.#first(ENDINGS.flatMap((ending) => [named + ending, `${named}/index${ending}`]));
    if (!exact && (type === 'module' || isIndex)) this.warnings++;
    return found;
  }

  /** Where `require` leads; undefined where it finds no file. `places` are the folders in which it looks for packages. */
  require(request: string, parentURL: string, places: Iterable<string> = placesAbove(parentURL)): string | undefined {
    const at = (base: string): string | undefined => {
      const url = fileURL(resolvePath(pathOf(base) ?? '', request));
      const file = /(?:^|\/)\.{0,2}$/.test(request)
        ? undefined
        : this.#first(['', ...ENDINGS].map((ending) => url + ending));
      return file ?? (this.disk.kindAt(`${url}/`) === 'folder' ? this.#main(`${url}/`) : undefined);
    };
    try {
      if (isBuiltin(request)) return undefined;
      if (isPathSpecifier(request)) return at(folderOf(parentURL));
      const own = this.#inOwnPackage(request, parentURL);
      if (own) return this.fileAt(own);
      const [name, subpath] = splitName(request);
      for (const place of places) {
        if (this.disk.kindAt(place) !== 'folder') continue;
        const exported = this.#exported(`${place}${name}/`, subpath);
        const found = exported ? this.fileAt(exported) : at(place);
        if (exported ?? found) return found;
      }
    } catch {
      // A manifest refuses the request.
    }
    return undefined;
  }

  /** The file from which TypeScript takes the types of a package or an alias: its own, or that of its @types. */
  types(specifier: string, parentURL: string): string | undefined {
    const typed = (url: string | undefined): string | undefined => {
      if (url === undefined || isTypeScript(url)) return url && this.fileAt(url);
      const [, stem = url, kind = ''] = /^(.*)\.([cm]?)jsx?$/.exec(url) ?? [];
      return this.#first([`${stem}.${kind}ts`, `${stem}.d.${kind}ts`, `${url}/index.ts`, `${url}/index.d.ts`]);
    };
    const inPackage = (folder: string, subpath: string): string | undefined => {
      const { types, typings, main, typesVersions } = this.disk.manifest(folder) ?? {};
      const exported = this.#exported(folder, subpath);
      if (exported) return typed(exported);
      const inner = subpath === '.' ? {} : this.disk.manifest(`${folder}${subpath.slice(2)}/`);
      const paths =
        subpath === '.' ? [typings, types, main, 'index'] : [subpath, `${subpath}/${inner?.typings ?? inner?.types}`];
      const versioned = Object.entries(Object(Object.values(Object(typesVersions))[0]) as Record<string, string[]>);
      const map = Object.fromEntries(versioned.map(([key, [to]]) => [`./${key}`, `./${to?.replace(/^\.\//, '')}`]));
      const written = paths.filter((path) => typeof path === 'string').map((path) => `./${path.replace(/^\.\//, '')}`);
      const tried = written.flatMap((path) => [lookUp(map, path, []), path]).filter((path) => typeof path === 'string');
      return tried.map((path) => typed(new URL(path, folder).href.replace(/\/$/, ''))).find(Boolean);
    };
    const [name, subpath] = splitName(specifier);
    const folders = [...placesAbove(parentURL)].flatMap((place) => [
      `${place}${name}/`,
      `${place}@types/${name.replace(/^@(.*)\//, '$1__')}/`,
    ]);
    for (const folder of [undefined, ...folders.filter((each) => this.disk.kindAt(each))]) {
      try {
        const found = folder ? inPackage(folder, subpath) : typed(this.#inOwnPackage(specifier, parentURL));
        if (found) return found;
      } catch {
        // TypeScript goes on to the next place.
      }
    }
    return undefined;
  }
}
