// Where TypeScript finds the types of a module that is not TypeScript, and whether it finds any.
import { existsSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { escapeRegExp } from '../../base/text.js';
import { isInstalled, isPathSpecifier, isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { Disk } from '../../disk/disk.js';
import { Resolver } from '../../disk/resolver.js';
import { isDeclaration } from '../../disk/source-files.js';
import type { Config } from '../../disk/tsconfig.js';
import type { Module } from '../../model/index.js';
import { declarationLinks, keyName, walk, type Program } from '../../syntax/index.js';
import { mayHaveSpec } from '../../syntax/marks.js';

/** `refused` is a module without types, whose plain import `noImplicitAny` makes an error. */
export type Typing = 'typed' | 'any' | 'refused';

function refusesAny({ path, options }: Pick<Config, 'path' | 'options'>): boolean {
  const given = options.noImplicitAny ?? options.strict;
  if (given !== undefined || path.endsWith('jsconfig.json') || !existsSync(path)) return given === true;
  try {
    // From release 6, `strict` is the default.
    return parseInt((createRequire(path)('typescript/package.json') as { version: string }).version, 10) >= 6;
  } catch {
    // The project has no TypeScript installed.
    return false;
  }
}

/** Whether a declaration file gives a name a meaning as a type, as far as that file alone can tell. */
function givesType(program: Program, name: string): boolean {
  let found = false;
  walk(program, (node) => {
    const isDeclared = /^(?:Class|TS(?:Interface|Module|Enum|TypeAlias|ImportEquals))Declaration$/.test(node.type);
    const id = isDeclared && 'id' in node ? node.id : undefined;
    // A list does not show what its names are, so a new name or a capital has to decide.
    const listed =
      node.type === 'ExportSpecifier' && (keyName(node.local) !== name || /^[A-Z]/.test(name)) && node.exported;
    return !(found ||= [id, listed, node.type === 'ExportAllDeclaration' && node.exported].some(
      (each) => each && keyName(each) === name,
    ));
  });
  return found;
}

export class Typings {
  readonly #queries: Queries;
  readonly #config: Pick<Config, 'path' | 'options'>;
  readonly #ownDeclarations: readonly string[];
  readonly #resolver: Resolver;
  /** By the URL of a package's first declaration file: the texts of that and of those below it. */
  readonly #below = new Map<string, Map<string, string>>();
  #refusesAny: boolean | undefined;

  /** `ownDeclarations` are the paths of the project's `.d.ts` files. */
  constructor(queries: Queries, config: Pick<Config, 'path' | 'options'>, ownDeclarations: readonly string[]) {
    this.#queries = queries;
    this.#config = config;
    this.#ownDeclarations = ownDeclarations;
    this.#resolver = new Resolver(new Disk(), ['types', 'import', 'node', ...(config.options.customConditions ?? [])]);
  }

  /** The file that has the types of a package, in it or in its @types. */
  fileFor(specifier: string, importer: string): string | undefined {
    return isBuiltin(specifier) ? undefined : this.#resolver.types(specifier, importer);
  }

  /** TypeScript reads it in the place of a JavaScript file. */
  declarationBeside(url: string): string | undefined {
    const beside = url.replace(/(?:\.d)?\.([cm]?)[jt]s$/, (ending, kind: string) =>
      /^\.[cm]?ts/.test(ending) ? ending : `.d.${kind}ts`,
    );
    return /\.d\.[cm]?ts$/.test(beside) && this.#resolver.disk.kindAt(beside) ? beside : undefined;
  }

  #entryOf({ url }: Module, written: string, importer: string): string | undefined {
    return (isPathSpecifier(written) ? undefined : this.fileFor(written, importer)) ?? this.declarationBeside(url);
  }

  /** The texts of some declaration files and of those that they import by a path. */
  #textsBelow(entries: Iterable<string>): Map<string, string> {
    const texts = new Map([...entries].map((url) => [url, '']));
    for (const url of texts.keys()) {
      const text = this.#resolver.disk.read(url) ?? '';
      texts.set(url, text);
      for (const specifier of declarationLinks(text, () => this.#queries.programAt(url))) {
        const path = new URL(specifier, url).href.replace(/\/?(?:\?.*)?$/, '');
        const named = [path.replace(/(?:\.d)?\.([cm]?)[jt]s$/, '.d.$1ts'), `${path}.d.ts`, `${path}/index.d.ts`];
        const next = named.find((each) => isDeclaration(each) && this.#resolver.fileAt(each));
        if (next && !texts.has(next)) texts.set(next, '');
      }
    }
    return texts;
  }

  /** Lists the files that may have a spec, among some declaration files and those below them. */
  withSpecs(entries: Iterable<string>): string[] {
    const texts = this.#textsBelow([...entries].filter((url) => !url.includes('/@types/')));
    return [...texts].filter(([, text]) => mayHaveSpec(text)).map(([url]) => url);
  }

  /** Whether a module's declarations give a name a meaning as a type. Undefined where they cannot be found. */
  declaresType(module: Module, written: string, importer: string, name: string): boolean | undefined {
    const entry = this.#entryOf(module, written, importer);
    if (entry === undefined) return undefined;
    const texts = this.#below.get(entry) ?? this.#textsBelow([entry]);
    this.#below.set(entry, texts);
    return [...texts].some(([url, text]) => {
      const program = text.includes(name) ? this.#queries.programAt(url) : undefined;
      return program && givesType(program, name);
    });
  }

  typingOf(module: Module, written: string, importer: string): Typing {
    const { url, format } = module;
    const { allowJs, checkJs, maxNodeModuleJsDepth } = this.#config.options;
    if (format === 'builtin' || format === 'json' || isTypeScript(url)) return 'typed';
    const isInferred = (allowJs ?? checkJs) && (!isInstalled(url) || Boolean(maxNodeModuleJsDepth));
    if (isInferred || this.#entryOf(module, written, importer) !== undefined) return 'typed';
    for (const node of this.#ownDeclarations.flatMap(
      (path) => this.#queries.programAt(pathToFileURL(path).href)?.body ?? [],
    )) {
      if (node.type !== 'TSModuleDeclaration' || node.id.type !== 'Literal') continue;
      if (new RegExp(`^${node.id.value.split('*').map(escapeRegExp).join('.*')}$`).test(written)) {
        return node.body ? 'typed' : 'any';
      }
    }
    this.#refusesAny ??= refusesAny(this.#config);
    return this.#refusesAny ? 'refused' : 'any';
  }
}
