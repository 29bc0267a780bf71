// What built output calls its generated modules, its runtime and the modules that they import.
import { existsSync } from 'node:fs';
import { basename, dirname, extname, join, posix, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ImportSpecError, quote } from '../../base/errors.js';
import { ownPath } from '../../base/own-files.js';
import { folderOf, isInstalled, urlFrom } from '../../base/urls.js';
import { GENERATED_HEADER, wordFor } from '../../compiler/index.js';
import { readText } from '../../disk/files.js';
import { nameByName, type Workspace } from '../../hosts/tool-host.js';
import { isCommonJS, type ToolResolved } from '../../hosts/tool.js';
import { packageOf, type GeneratedRequest } from '../../model/index.js';

const RUNTIME = 'runtime.importspec';

/** Tells the runtime which folder it lies in. In a bundle it lies in none, and URLs start at the root. */
const FOLDER = {
  module: 'const runtimeURL = import.meta.url;',
  commonjs:
    'const nodeURL = typeof __filename === "string" && globalThis.process?.getBuiltinModule?.("node:url");\n' +
    'const runtimeURL = nodeURL ? nodeURL.pathToFileURL(__filename).href : undefined;',
};

export function nearURL(importer: string, url: string): string {
  const way = urlFrom(folderOf(importer), url);
  return way.startsWith('../') ? way : `./${way}`;
}

/** The subpaths of a package that may stand for one of its files. */
function subpathsFor(path: string, exports: unknown): string[] {
  const isMap = typeof exports === 'object' && exports !== null;
  const keys = isMap ? Object.keys(exports).filter((key) => key.startsWith('./')) : [];
  const parts = path.split('/');
  const tails = parts.flatMap((_, index) => {
    const tail = parts.slice(index).join('/');
    return [tail, tail.replace(/\.\w+$/, '')];
  });
  const filled = keys.flatMap((key) => (key.includes('*') ? tails.map((tail) => key.replace('*', tail)) : [key]));
  return ['', ...filled.map((key) => key.slice(1)), `/${path}`];
}

export class Naming {
  /** The texts of the generated files, by their paths from the folder. */
  readonly generated = new Map<string, string>();
  readonly #byLowerCase = new Map<string, string>();
  readonly #input: string;
  readonly #workspace: Workspace;
  readonly #isTaken: (name: string) => boolean;

  /** `isTaken` tells the files that stay, which no generated file may replace. */
  constructor(input: string, workspace: Workspace, isTaken: (name: string) => boolean) {
    this.#input = input;
    this.#workspace = workspace;
    this.#isTaken = isTaken;
  }

  nameOf(url: string): string {
    return relative(this.#input, fileURLToPath(url)).replaceAll(sep, '/');
  }

  #endingAt(url: string): string {
    return this.#workspace.disk.packageAt(url)?.manifest.type === 'module' ? '.js' : '.mjs';
  }

  /** Adds a file beside an importer, and gives its path from there. `parts` are joined with dots to start its name. */
  addBeside(importer: string, parts: readonly string[], ending: string, text: string): string {
    const path = fileURLToPath(importer);
    const stem = basename(path)
      .replace(/(?:\.d)?\.[^.]*$/, '')
      .replace(/[^\w.-]/g, '_');
    for (let count = 1; ; count++) {
      const file = `${[stem, ...parts].join('.')}${count > 1 ? `-${count}` : ''}.importspec${ending}`;
      const name = posix.join(posix.dirname(this.nameOf(importer)), file);
      // Some systems take two names that differ in case for one.
      const rival = this.#byLowerCase.get(name.toLowerCase());
      if (rival === undefined ? this.#isTaken(name) : rival !== name || this.generated.get(name) !== text) continue;
      this.generated.set(name, text);
      this.#byLowerCase.set(name.toLowerCase(), name);
      return `./${file}`;
    }
  }

  readonly nameGenerated = (request: GeneratedRequest, source: string): string => {
    const { role, importer, specifier } = request;
    const parts = [wordFor(specifier), ...(role === 'import' || role === 'require' ? [] : [role])];
    return this.addBeside(importer, parts, isCommonJS(request) ? '.cjs' : this.#endingAt(importer), source);
  };

  runtimePath(format: 'module' | 'commonjs'): string {
    const inside = pathToFileURL(join(this.#input, RUNTIME)).href;
    return join(this.#input, RUNTIME + (format === 'module' ? this.#endingAt(inside) : '.cjs'));
  }

  readonly nameRuntime = (format: 'module' | 'commonjs', importer: string): string => {
    const path = this.runtimePath(format);
    if (!this.generated.has(basename(path))) this.#addRuntime(format, path);
    return nearURL(importer, pathToFileURL(path).href);
  };

  #addRuntime(format: 'module' | 'commonjs', path: string): void {
    const code = readText(ownPath('dist', format === 'module' ? 'portable.mjs' : 'portable.cjs')) ?? '';
    const folder = `const builtFolder = runtimeURL?.endsWith("/${basename(path)}") ? runtimeURL : undefined;`;
    const [strict = ''] = /^"use strict";\n/.exec(code) ?? [];
    const body = code.slice(strict.length).replace(/^\/\/ src\/.*\n/gm, '');
    this.generated.set(basename(path), `${GENERATED_HEADER}\n${strict}${FOLDER[format]}\n${folder}\n\n${body}`);
  }

  /** Node imports by URL. A file of another package is named through that package, wherever it is installed. */
  readonly nameModule = (resolved: ToolResolved, importer: string): string => {
    const { url } = resolved;
    const named = nameByName(this.#workspace, resolved, importer);
    if (named !== undefined) return named;
    const scope = packageOf(this.#workspace.disk, url);
    const name = scope?.manifest.name;
    if (scope && typeof name === 'string' && !importer.startsWith(scope.folder)) {
      const candidates = subpathsFor(url.slice(scope.folder.length), scope.manifest.exports);
      const subpath = candidates.find((each) => this.#workspace.leadsTo(name + each, importer, url));
      if (subpath !== undefined) return name + subpath;
    }
    if (!isInstalled(url) || (scope && importer.startsWith(scope.folder))) return nearURL(importer, url);
    const problem = `Built output would have to import ${quote(url.slice(url.lastIndexOf('/node_modules/') + 14))}, which this package cannot reach by a name.`;
    throw new ImportSpecError(
      'UNSUPPORTED',
      `${problem} Import it from a package that you depend on, and that exports it.`,
    );
  };
}

const COMPILED: Record<string, string> = { '.ts': '.js', '.tsx': '.js', '.mts': '.mjs', '.cts': '.cjs' };

/** `rewriteRelativeImportExtensions` passes over a specifier with a query, whose file is now JavaScript. */
export function compiledSpecifier(specifier: string, base: string): string {
  const [, path = '', rest = ''] = /^(\.\.?\/[^?]*)(.*)$/s.exec(specifier) ?? [];
  const ending = COMPILED[extname(path)];
  if (!ending || existsSync(join(dirname(fileURLToPath(base)), path))) return specifier;
  return path.replace(/\.\w+$/, ending) + rest;
}
