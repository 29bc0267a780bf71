// Where TypeScript finds the types of a module that is not TypeScript, and whether it finds any.
import { existsSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { ResolverFactory } from 'oxc-resolver';
import { escapeRegExp } from '../../base/text.js';
import { folderOf, isInstalled, isTypeScript } from '../../base/urls.js';
import type { Module } from '../../exports/types.js';
import { pathOf, readText, readURL } from '../../hosts/files.js';
import { isPathSpecifier } from '../../hosts/tool-host.js';
import type { Config } from '../../hosts/tsconfig.js';
import { SPEC_IN_SOURCE } from '../../spec/detect.js';

/** `refused` is a module without types, whose plain import `noImplicitAny` makes an error. */
export type Typing = 'typed' | 'any' | 'refused';

const NEAR = /(?:from|import|require|reference path=)\s*\(?\s*["']\*?(\.{1,2}(?:\/[^"'?]*)?)["'?]/g;

function refusesAny({ path, options }: Pick<Config, 'path' | 'options'>): boolean {
  const given = options.noImplicitAny ?? options.strict;
  if (given !== undefined || path.endsWith('jsconfig.json') || !existsSync(path)) return given === true;
  try {
    // From release 6, `strict` is the default.
    return parseInt((createRequire(path)('typescript/package.json') as { version: string }).version, 10) >= 6;
  } catch {
    return false;
  }
}

export class Typings {
  readonly #config: Pick<Config, 'path' | 'options'>;
  readonly #ownDeclarations: readonly string[];
  readonly #files = new Map<string, string | undefined>();
  readonly #below = new Map<string, Map<string, string>>();
  #resolver: ResolverFactory | null | undefined;
  #ambient: string | undefined;
  #refusesAny: boolean | undefined;

  /** `ownDeclarations` are the paths of the project's `.d.ts` files. */
  constructor(config: Pick<Config, 'path' | 'options'>, ownDeclarations: readonly string[]) {
    this.#config = config;
    this.#ownDeclarations = ownDeclarations;
  }

  /** It is an add-on, which some systems cannot load. Every package is then taken to have types. */
  #resolverIfAny(): ResolverFactory | null {
    if (this.#resolver !== undefined) return this.#resolver;
    const conditionNames = ['types', 'import', 'node', ...(this.#config.options.customConditions ?? [])];
    try {
      const { ResolverFactory: Factory } = require('oxc-resolver') as typeof import('oxc-resolver');
      this.#resolver = new Factory({ conditionNames });
    } catch {
      this.#resolver = null;
    }
    return this.#resolver;
  }

  /** The file that has the types of a package, in it or in its @types. */
  fileFor(specifier: string, importer: string): string | undefined {
    if (isBuiltin(specifier)) return undefined;
    const key = `${folderOf(importer)}\0${specifier}`;
    if (!this.#files.has(key)) {
      const path = this.#resolverIfAny()?.resolveDtsSync(fileURLToPath(importer), specifier).path;
      const url = path && pathToFileURL(path).href;
      this.#files.set(key, url && isTypeScript(url) ? url : undefined);
    }
    return this.#files.get(key);
  }

  /** TypeScript reads it in the place of a JavaScript file. */
  declarationBeside(url: string): string | undefined {
    const beside = url.replace(/(?:\.d)?\.([cm]?)[jt]s$/, (ending, kind: string) =>
      /^\.[cm]?ts/.test(ending) ? ending : `.d.${kind}ts`,
    );
    return /\.d\.[cm]?ts$/.test(beside) && existsSync(pathOf(beside) ?? '') ? beside : undefined;
  }

  #entryOf({ url }: Module, written: string, importer: string): string | undefined {
    return (isPathSpecifier(written) ? undefined : this.fileFor(written, importer)) ?? this.declarationBeside(url);
  }

  /** The texts of some declaration files and of those that they import by a path. */
  #textsBelow(entries: Iterable<string>): Map<string, string> {
    const texts = new Map([...entries].map((url) => [url, '']));
    const tried = new Set<string>();
    for (const url of texts.keys()) {
      const text = readURL(url) ?? '';
      texts.set(url, text);
      for (const [, specifier = ''] of text.matchAll(NEAR)) {
        const path = join(dirname(fileURLToPath(url)), specifier);
        if (tried.size === tried.add(path).size) continue;
        const named = path.replace(/(?:\.d)?\.([cm]?)[jt]s$/, '.d.$1ts');
        const next = [named, `${path}.d.ts`, join(path, 'index.d.ts')].find(
          (each) => /\.d\.[cm]?ts$/.test(each) && existsSync(each),
        );
        if (next && !texts.has(pathToFileURL(next).href)) texts.set(pathToFileURL(next).href, '');
      }
    }
    return texts;
  }

  /** Those of some declaration files, and of the files below them, that may have a spec. */
  withSpecs(entries: Iterable<string>): string[] {
    const texts = this.#textsBelow([...entries].filter((url) => !url.includes('/@types/')));
    return [...texts].filter(([, text]) => SPEC_IN_SOURCE.test(text)).map(([url]) => url);
  }

  /** Whether a module's declarations give a name a meaning as a type. Undefined where they cannot be found. */
  declaresType(module: Module, written: string, importer: string, name: string): boolean | undefined {
    const entry = this.#entryOf(module, written, importer);
    if (entry === undefined) return undefined;
    const texts = this.#below.get(entry) ?? this.#textsBelow([entry]);
    this.#below.set(entry, texts);
    const word = `${escapeRegExp(name)}(?![\\w$])`;
    const pattern = new RegExp(
      `\\b(?:class|interface|namespace|enum|type|import|as)\\s+${word}|export\\s*(?:type\\s*)?\\{[^}]*\\b(?=[A-Z])${word}`,
    );
    return [...texts.values()].some((text) => pattern.test(text));
  }

  typingOf(module: Module, written: string, importer: string): Typing {
    const { url, format } = module;
    const { allowJs, checkJs, maxNodeModuleJsDepth } = this.#config.options;
    if (format === 'builtin' || format === 'json' || isTypeScript(url)) return 'typed';
    const isInferred = (allowJs ?? checkJs) && (!isInstalled(url) || Boolean(maxNodeModuleJsDepth));
    if (isInferred || this.#entryOf(module, written, importer) !== undefined) return 'typed';
    if (this.#resolver === null && !isPathSpecifier(written)) return 'typed';
    this.#ambient ??= this.#ownDeclarations.map((path) => readText(path)).join('\n');
    for (const [, , pattern = '', body] of this.#ambient.matchAll(/\bdeclare\s+module\s+(["'])(.*?)\1\s*(\{)?/g)) {
      if (new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`).test(written))
        return body ? 'typed' : 'any';
    }
    this.#refusesAny ??= refusesAny(this.#config);
    return this.#refusesAny ? 'refused' : 'any';
  }
}
