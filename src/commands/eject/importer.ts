// One file that is being ejected: how it names other modules, and the modules that are written beside it.
import { existsSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { getOrMake } from '../../base/collections.js';
import { ImportSpecError, quote } from '../../base/errors.js';
import { isIdentifier } from '../../base/quoting.js';
import { isInstalled, isPathSpecifier, isTypeScript } from '../../base/urls.js';
import { wordFor, type Queries } from '../../compiler/index.js';
import type { Edit, Module, Resolved } from '../../model/index.js';
import type { Vertex } from '../check/graph.js';
import { pathSpecifier, Style } from '../editing/style.js';
import type { SourceFile } from '../source-file.js';

/** A module that is written beside an importer. Its text is asked for when all of the importer's needs are known. */
export interface Beside {
  url: string;
  /** The part of its name that the importer's lacks. */
  infix: string;
  specifier: string;
  /** True if it is written with `require` and `exports`. */
  isScript: boolean;
  lines(): string[];
}

/** The error for a spec that is left as it is. */
export function cannotEject(problem: string): ImportSpecError {
  return new ImportSpecError('UNSUPPORTED', `${problem} Rewrite this import by hand.`);
}

/** These words in a file's name would make it a test or a declaration. */
const MEANINGFUL = /^(?:test|spec|d|config|bench|stories)$/;

/** Gives out the names of variables, none of them twice. */
export class Names {
  readonly #isTaken: (name: string) => boolean;
  readonly #given = new Set<string>();

  constructor(isTaken: (name: string) => boolean = () => false) {
    this.#isTaken = isTaken;
  }

  fresh(hint: string): string {
    const cleaned = hint.replace(/[^\w$]+(.?)/g, (_, next: string) => next.toUpperCase());
    const base = isIdentifier(hint) ? hint : isIdentifier(cleaned) ? cleaned : `${cleaned.replace(/^\d/, '_$&')}Value`;
    let name = base;
    for (let count = 2; this.#given.has(name) || this.#isTaken(name); count++) name = `${base}${count}`;
    this.#given.add(name);
    return name;
  }
}

export class Importer {
  readonly vertex: Vertex;
  readonly file: SourceFile;
  readonly queries: Queries;
  readonly style: Style;
  readonly isTypeScript: boolean;
  readonly edits: Edit[] = [];
  readonly besides = new Map<string, Beside>();
  /** Whether the project gives TypeScript the types of Node. */
  readonly hasNodeTypes: boolean;
  /** Whether running a module could show. */
  readonly mayHaveEffects: (module: Module) => boolean;

  constructor(vertex: Vertex, queries: Queries, project: Pick<Importer, 'hasNodeTypes' | 'mayHaveEffects'>) {
    this.vertex = vertex;
    this.file = vertex.file;
    this.queries = queries;
    this.style = new Style(vertex.file.source);
    this.isTypeScript = isTypeScript(vertex.file.url);
    this.hasNodeTypes = project.hasNodeTypes;
    this.mayHaveEffects = project.mayHaveEffects;
  }

  #leadsTo(specifier: string, url: string): boolean {
    try {
      return (this.queries.host.resolve(specifier, this.file.url, {}) as Resolved).url === url;
    } catch {
      // The resolver throws for a specifier that leads nowhere from here.
      return false;
    }
  }

  /** `written` is how a spec or a prelude has named the module. That stays wherever it means the same here. */
  specifierOf({ url }: Module, written: string): string {
    if (!written.startsWith('file:') && this.#leadsTo(written, url)) return written;
    if (!url.startsWith('file:')) return url;
    if (!isInstalled(url) || isInstalled(this.file.url)) return pathSpecifier(this.file, url) + new URL(url).search;
    const name = isPathSpecifier(written) ? `a file of the package at ${quote(url)}` : quote(written);
    throw cannotEject(`A name comes from ${name}, which this file cannot import by itself.`);
  }

  get #isPlainScript(): boolean {
    return this.vertex.format === 'commonjs' && !this.isTypeScript;
  }

  /** Whether the imports that are written for this file are compiled to calls of `require`. */
  get compilesImports(): boolean {
    return this.vertex.format !== 'module' && !this.#isPlainScript;
  }

  /** The first line of each module that is written beside this file. */
  get header(): string {
    return `// What ${decodeURIComponent(this.file.url.replace(/.*\//, ''))} takes from`;
  }

  /** A file of this kind that nothing imports is what a run has left that was stopped half way. */
  #isFree(url: string): boolean {
    if ([...this.besides.values()].some((each) => each.url === url)) return false;
    if (!existsSync(fileURLToPath(url))) return true;
    const isImported = this.vertex.edges.some(({ to }) => to === url);
    return !isImported && this.queries.host.peek(url)?.startsWith(this.header) === true;
  }

  /** The module for a key, which is made at the first call. It is named after this file and the target. */
  beside<Made extends Beside>(
    key: string,
    target: string,
    isScript: boolean,
    make: (place: Omit<Beside, 'lines'>) => Made,
  ): Made {
    return getOrMake(this.besides, key, () => {
      const [, stem = '', ending = ''] = /^(.*?)(\.[cm]?[jt]s)?x?$/s.exec(fileURLToPath(this.file.url)) ?? [];
      const own =
        isScript && this.vertex.format === 'module'
          ? '.cjs'
          : !isScript && this.#isPlainScript
            ? '.mjs'
            : ending || '.js';
      const word = wordFor(target).replace(MEANINGFUL, '$&Names');
      const urlWith = (infix: string): string => pathToFileURL(`${stem}.${infix}${own}`).href;
      let infix = word;
      for (let count = 2; !this.#isFree(urlWith(infix)); count++) infix = `${word}${count}`;
      const url = urlWith(infix);
      return make({ url, infix, specifier: pathSpecifier(this.file, url), isScript });
    }) as Made;
  }
}
