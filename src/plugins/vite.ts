// The plugin for Vite and Vitest.
import { realpathSync } from 'node:fs';
import { readText } from '../disk/files.js';
import { whyNotBundled } from '../hosts/tool.js';
import { mayImport, mayNeedEdits } from '../syntax/marks.js';
import { engine, readAutoOption, rootURL } from './common.js';
import { resolveThrough, rollupHooks, type PluginContext, type ResolveIn, type ToolSetting } from './rollup-hooks.js';
import { runnerFor, testsOf, type Vitest } from './runners/vitest.js';

interface Config {
  root: string;
  command: 'serve' | 'build';
  isProduction: boolean;
  createResolver(): (specifier: string, importer: string) => Promise<string | undefined>;
}

interface Environment {
  config: { consumer: 'client' | 'server'; resolve: { conditions: string[] } };
  moduleGraph: { getModuleById(id: string): object | undefined; invalidateModule(module: object): void };
}

type ViteContext = PluginContext & { environment?: Environment };

/** Whether a file may now keep a barrel from being skipped. */
function mayHoldBarrels(path: string): boolean {
  const { mocked, words, spied, mocksAny } = engine().mentionsIn(readText(path) ?? '');
  return mocksAny || mocked.length + words.length + spied.length > 0 || path.endsWith('package.json');
}

const slashed = (path: string): string => path.replaceAll('\\', '/');

export default function importspec(options: { auto?: unknown } = {}): object {
  const isAuto = readAutoOption(options.auto, 'importspec/vite');
  let config: Config;
  let resolveSource: ReturnType<Config['createResolver']> | undefined;
  let vitest: Vitest | undefined;
  /** For each importer that has been edited or that imports a barrel, the files that its plans came from. */
  const dependencies = new Map<string, ReadonlySet<string>>();

  /** For the browser, Vite leads a package to its bundled copy, and starts to bundle every one that it is asked for. */
  const resolveForBrowser: ResolveIn = async (context, specifier, importer, kind) => {
    const id = await (resolveSource ??= config.createResolver())(specifier, importer);
    return id ? { id: id.replace(/\?v=\w+$/, '') } : resolveThrough(context, specifier, importer, kind);
  };

  function settingFor(context: ViteContext): ToolSetting {
    const { environment } = context;
    const isServing = config.command === 'serve';
    const isBrowser = environment?.config.consumer !== 'server';
    const mode = config.isProduction ? 'production' : 'development';
    const conditions = environment?.config.resolve.conditions ?? ['browser', mode];
    const folder = realpathSync(config.root);
    const resolve = isServing && isBrowser ? resolveForBrowser : resolveThrough;
    const isBundled = !isServing && context.meta.rolldownVersion !== undefined;
    const tool = vitest ? 'Vitest' : isServing ? "Vite's dev server" : 'this release of Vite';
    return {
      key: environment ?? config,
      folder,
      root: isServing && (vitest || !isBrowser) ? undefined : rootURL(folder),
      conditions: ['import', ...conditions.map((name) => (name === 'development|production' ? mode : name))],
      resolve: (specifier, importer, kind) => resolve(context, specifier, importer, kind),
      whyEager: isBundled ? undefined : `${tool} cannot run a module at first use`,
      whyNoRequire: isBundled ? whyNotBundled : () => `In ${tool}, no plugin sees a require(). Use an import.`,
      tests: vitest && testsOf(vitest, folder),
      runner: isAuto && vitest ? runnerFor(vitest, context, folder, conditions) : undefined,
      onDependencies: (id, paths) => dependencies.set(id, new Set(paths.map(slashed))),
    };
  }

  const { hooks, forget } = rollupHooks(settingFor, isAuto);
  // The search for packages to bundle must see past specs, or each is found late and reloads the page.
  const scanner = rollupHooks((context) => ({
    ...settingFor(context),
    isScanning: true,
    runner: undefined,
    whyEager: undefined,
    whyNoRequire: whyNotBundled,
  }));
  const scanning = { name: 'importspec:dependencies', ...scanner.hooks };

  return {
    name: 'importspec',
    // Vue and Svelte files are JavaScript by then.
    enforce: 'post',
    ...hooks,
    config(this: PluginContext | undefined): object {
      return this?.meta.rolldownVersion ? { optimizeDeps: { rolldownOptions: { plugins: [scanning] } } } : {};
    },
    configResolved(resolved: Config): void {
      config = resolved;
    },
    configureVitest(context: Vitest): void {
      vitest = context;
      const { coverage } = context.vitest.config;
      coverage.exclude = [...(coverage.exclude ?? []), '**/*.importspec.js'];
      // Vitest's cache on disk knows neither the files that a plan came from nor the generated modules.
      const define = context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
      define?.(({ sourceCode }) => (mayNeedEdits(sourceCode) || (isAuto && mayImport(sourceCode)) ? false : undefined));
    },
    /** Vite would keep an importer's code and renew only the time stamps of its imports. */
    watchChange(this: ViteContext, file: string): void {
      forget();
      const graph = this.environment?.moduleGraph;
      // What a test mocks decides which barrels are skipped in any file, and so do the settings.
      const mocks = vitest !== undefined && dependencies.size > 0 && mayHoldBarrels(file);
      for (const [id, files] of dependencies) {
        const module = (mocks || files.has(slashed(file))) && graph?.getModuleById(id);
        if (module) graph?.invalidateModule(module);
      }
    },
    perEnvironmentWatchChangeDuringDev: true,
  };
}
