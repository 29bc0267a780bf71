// Jest as a tool: its resolver, and the folder in which generated modules are real files.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ImportSpecError } from '../base/errors.js';
import { writeAtomically } from '../disk/write.js';
import { isCommonJS, type ImportKind, type Tool } from '../hosts/tool.js';
import { generatedName, runtimeSource } from './common.js';

/** The fields of Jest's configuration that are used here. */
export interface JestConfig {
  rootDir: string;
  cacheDirectory: string;
  testRunner: string;
  testEnvironment: string;
  testEnvironmentOptions?: { customExportConditions?: string[] };
}

interface Resolver {
  resolveStubModuleName(from: string, name: string, options: object): string | null;
  resolveModule(from: string, name: string, options: object): string;
}

export type JestFolders = Pick<JestConfig, 'rootDir'> & Partial<Pick<JestConfig, 'testRunner'>>;

/** Finds a package from the project, or else from Jest's own dependencies, which pnpm keeps out of the project's reach. */
export function resolveBesideJest({ rootDir, testRunner }: JestFolders, name: string, preferJest = false): string {
  const project = join(rootDir, 'package.json');
  const jests = [testRunner, require.main?.filename].filter((path) => path !== undefined);
  for (const start of preferJest ? [...jests, project] : [project, ...jests]) {
    for (const way of [[], ['jest-runtime'], ['jest-cli', 'jest-config']]) {
      try {
        return [...way, name].reduce((from, next) => createRequire(from).resolve(next), start);
      } catch {
        // The next way may lead to it.
      }
    }
  }
  throw new ImportSpecError(
    'ARGUMENT',
    `importspec/jest cannot find ${JSON.stringify(name)}. Install it, or correct the option "transformer".`,
  );
}

function makeResolver(config: JestConfig): Resolver {
  const load = (name: string): unknown => require(resolveBesideJest(config, name, true));
  const runtime = load('jest-runtime') as { default: { createResolver(config: object, map: object): Resolver } };
  const haste = load('jest-haste-map') as { ModuleMap: { create(root: string): object } };
  return runtime.default.createResolver(config, haste.ModuleMap.create(config.rootDir));
}

/** Below node_modules, Jest neither transforms nor covers a file, and packages resolve as they do for the project. */
function makeFolder({ rootDir, cacheDirectory }: JestConfig): string {
  const folders = [
    join(rootDir, 'node_modules/.cache/importspec-jest'),
    join(cacheDirectory, 'node_modules/importspec'),
  ];
  try {
    mkdirSync(folders[0] ?? '', { recursive: true });
    return folders[0] ?? '';
  } catch {
    // The project's folder cannot be written.
    return folders[1] ?? '';
  }
}

/** A compiler leaves the mark off a module without exports, which would then seem to have a default. */
function marked(code: string): string {
  return code.includes('__esModule')
    ? code
    : `${code}\nObject.defineProperty(exports, "__esModule", { value: true });\n`;
}

export class JestProject {
  readonly conditions: string[];
  readonly #config: JestConfig;
  #resolver: Resolver | undefined;
  #folder: string | undefined;

  constructor(config: JestConfig) {
    this.#config = config;
    const usual = config.testEnvironment.includes('jsdom') ? ['browser'] : ['node', 'node-addons'];
    this.conditions = config.testEnvironmentOptions?.customExportConditions ?? usual;
  }

  #resolve(specifier: string, importer: string, kind: ImportKind): string | undefined {
    const resolver = (this.#resolver ??= makeResolver(this.#config));
    const options = { conditions: [kind, 'default', ...this.conditions] };
    try {
      return (
        resolver.resolveStubModuleName(importer, specifier, options) ??
        resolver.resolveModule(importer, specifier, options)
      );
    } catch {
      // Jest's resolver throws for a module that it cannot find.
      return undefined;
    }
  }

  #pathFor(name: string): string {
    return join((this.#folder ??= makeFolder(this.#config)), name);
  }

  /** A name holds a hash of the text, so a file that exists is right. */
  #write(name: string, text: string): string {
    const path = this.#pathFor(name);
    if (!existsSync(path)) writeAtomically(path, text);
    return path;
  }

  /** `toCommonJS` compiles a generated module as its importer is compiled. It is left out where that stays ESM. */
  tool(toCommonJS: ((source: string) => string) | undefined, warn: Tool['warn']): Tool {
    const { rootDir } = this.#config;
    const mode: ImportKind = toCommonJS ? 'require' : 'import';
    const canRequireESM = Boolean(
      (require('node:vm') as typeof import('node:vm')).SourceTextModule?.prototype.hasOwnProperty('hasAsyncGraph'),
    );
    return {
      root: undefined,
      conditions: [mode, ...this.conditions],
      resolve: (specifier, importer, kind) => {
        const id = this.#resolve(specifier, importer, kind === 'require' ? kind : mode);
        return id === undefined ? undefined : { id };
      },
      nameModule: ({ url, byName }, importer) => {
        if (!url.startsWith('file:')) return byName?.specifier ?? url;
        const path = fileURLToPath(url);
        // Jest finds a mock in `__mocks__` by a package's name alone.
        const places = [fileURLToPath(importer), this.#pathFor('module.js')];
        const isSame = byName && places.every((from) => this.#resolve(byName.specifier, from, mode) === path);
        return isSame ? byName.specifier : path + new URL(url).search;
      },
      nameGenerated: (request, source) => {
        const text = toCommonJS && !isCommonJS(request) ? marked(toCommonJS(source)) : source;
        return this.#write(generatedName(rootDir, request, text).replace(/\.js$/, toCommonJS ? '.cjs' : '.mjs'), text);
      },
      nameRuntime: (wanted) => {
        const format = toCommonJS ? 'commonjs' : wanted;
        const text = runtimeSource(format);
        const hash = createHash('sha1').update(text).digest('hex').slice(0, 10);
        return this.#write(`runtime.${hash}.importspec.${format === 'module' ? 'mjs' : 'cjs'}`, text);
      },
      whyEager: toCommonJS || canRequireESM ? undefined : 'Jest cannot run an ES module at first use before Node 24.9',
      testsIn: rootDir,
      warn,
    };
  }
}
