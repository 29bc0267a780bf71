// Jest as a tool: its resolver, and the folder in which generated modules are real files.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ImportSpecError } from '../../base/errors.js';
import { readText } from '../../disk/files.js';
import { writeAtomically } from '../../disk/write.js';
import { isCommonJS, type ImportKind, type Runner, type Tool } from '../../hosts/tool.js';
import { factsFolder, generatedName, runtimeSource } from '../common.js';

/** The fields of Jest's configuration that are used here. */
export interface JestConfig {
  rootDir: string;
  cacheDirectory: string;
  testRunner: string;
  testEnvironment: string;
  testEnvironmentOptions?: { customExportConditions?: string[] };
  automock?: boolean;
  roots?: string[];
  setupFiles?: string[];
  setupFilesAfterEnv?: string[];
}

/** The keys of Jest's configuration that its resolver goes by. */
const RESOLVER_OPTIONS = [
  'moduleNameMapper',
  'moduleDirectories',
  'moduleFileExtensions',
  'modulePaths',
  'resolver',
  'haste',
];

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

function canRequireESM(): boolean {
  const { SourceTextModule } = require('node:vm') as typeof import('node:vm');
  return SourceTextModule?.prototype.hasOwnProperty('hasAsyncGraph') === true;
}

export class JestProject {
  readonly #ofEnvironment: string[];
  readonly #config: JestConfig;
  #resolver: Resolver | undefined;
  #folder: string | undefined;
  #knowsModuleSync: boolean | undefined;

  constructor(config: JestConfig) {
    this.#config = config;
    const usual = config.testEnvironment.includes('jsdom') ? ['browser'] : ['node', 'node-addons'];
    this.#ofEnvironment = config.testEnvironmentOptions?.customExportConditions ?? usual;
  }

  /** jest-runtime knows `module-sync` from the release on that can `require` an ES module. */
  conditionsFor(isESM: boolean): string[] {
    this.#knowsModuleSync ??= readText(resolveBesideJest(this.#config, 'jest-runtime', true))?.includes('module-sync');
    const isSync = this.#knowsModuleSync === true && (isESM || canRequireESM());
    return [isESM ? 'import' : 'require', ...(isSync ? ['module-sync'] : []), ...this.#ofEnvironment];
  }

  #resolve(specifier: string, importer: string, kind: ImportKind): string | undefined {
    const resolver = (this.#resolver ??= makeResolver(this.#config));
    const options = { conditions: [...this.conditionsFor(kind === 'import'), 'default'] };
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

  #writeNamed(stem: string, text: string, ending: 'mjs' | 'cjs'): string {
    const hash = createHash('sha1').update(text).digest('hex').slice(0, 10);
    return this.#write(`${stem}.${hash}.importspec.${ending}`, text);
  }

  /** `toCommonJS` compiles a generated module as its importer is compiled. It is left out where that stays ESM. */
  tool(toCommonJS: ((source: string) => string) | undefined, warn: Tool['warn']): Tool {
    const { rootDir, roots = [], setupFiles = [], setupFilesAfterEnv = [], automock = false } = this.#config;
    const mode: ImportKind = toCommonJS ? 'require' : 'import';
    return {
      root: undefined,
      conditions: this.conditionsFor(mode === 'import'),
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
        return this.#writeNamed('runtime', runtimeSource(format), format === 'module' ? 'mjs' : 'cjs');
      },
      whyEager:
        toCommonJS || canRequireESM() ? undefined : 'Jest cannot run an ES module at first use before Node 24.9',
      tests: {
        runner: '@jest/globals',
        paths: [rootDir, ...roots, ...setupFiles, ...setupFilesAfterEnv],
        mocksAll: automock,
      },
      warn,
    };
  }

  runner({ resolve }: Tool, options: { supportsStaticESM: boolean; collectCoverage?: boolean }): Runner {
    const { rootDir, cacheDirectory, ...config } = this.#config as JestConfig & Record<string, unknown>;
    const setting = RESOLVER_OPTIONS.map((key) => config[key]);
    return {
      resolve,
      folder: rootDir,
      cacheFolder: factsFolder(join(cacheDirectory, 'importspec')),
      setting: JSON.stringify([rootDir, this.conditionsFor(options.supportsStaticESM), ...setting]),
      measuresCoverage: options.collectCoverage === true,
      leavesPackagesToNode: false,
      mayInlinePackages: false,
      writeHelper: options.supportsStaticESM ? undefined : (text) => this.#writeNamed('gather', text, 'cjs'),
    };
  }
}
