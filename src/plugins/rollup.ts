// The plugin for Rollup and Rolldown.
import { realpathSync } from 'node:fs';
import type { Maybe } from '../base/task.js';
import { whyNotBundled } from '../hosts/tool.js';
import { rootURL } from './common.js';
import { declarationsPlugin } from './declarations.js';
import { isInstalledPath, resolveThrough, rollupHooks, type ResolveIn } from './rollup-hooks.js';

interface InputOptions {
  cwd?: string;
  platform?: string;
  plugins?: Array<{ name?: string }>;
  resolve?: { conditionNames?: string[] };
}

/**
 * To answer for an import, the plugin for CommonJS loads the file, and in a cycle would wait for this very question.
 * It leaves a `require` alone, and within the project the two have one answer.
 */
const resolveBesideCommonJS: ResolveIn = async (context, specifier, importer, kind) => {
  const required = await resolveThrough(context, specifier, importer, 'require');
  if (kind === 'require' || specifier.startsWith('.')) return required;
  // Node's rules know the conditions of these.
  if (specifier.startsWith('#')) return undefined;
  const isAlias = required && !isInstalledPath(required.id) && !/^(?:@[\w.-]+\/)?[\w.-]+$/.test(specifier);
  return isAlias ? required : resolveThrough(context, specifier, importer, kind);
};

type Fields = Record<string, unknown>;

interface TsdownConfig {
  inputOptions?: Fields | ((input: Fields, format: string, context: { cjsDts: boolean }) => Maybe<Fields | undefined>);
}

const isPlain = (value: unknown): value is Fields => Object.getPrototypeOf(value ?? 0) === Object.prototype;

function merged(base: Fields, more: Fields = {}): Fields {
  const entries = Object.entries(more).map(([key, value]) => [
    key,
    isPlain(value) && isPlain(base[key]) ? merged(base[key], value) : value,
  ]);
  return { ...base, ...Object.fromEntries(entries) };
}

export default function importspec(): object {
  let options: InputOptions = {};
  const { hooks, forget } = rollupHooks((context) => {
    const folder = realpathSync(options.cwd ?? '.');
    const resolve = options.plugins?.some(({ name }) => name === 'commonjs') ? resolveBesideCommonJS : resolveThrough;
    const platform = options.platform === 'browser' ? 'browser' : 'node';
    return {
      key: options,
      folder,
      root: rootURL(folder),
      conditions: [platform, 'import', ...(options.resolve?.conditionNames ?? [])],
      // What Rollup cannot resolve, it leaves for the output to import.
      resolve: async (specifier, importer, kind) =>
        (await resolve(context, specifier, importer, kind)) ??
        (/^[.#]/.test(specifier) ? undefined : { id: specifier, external: true }),
      whyEager: context.meta.rolldownVersion ? undefined : 'Rollup cannot run a module at first use',
      whyNoRequire: whyNotBundled,
    };
  });
  return {
    name: 'importspec',
    ...hooks,
    /** tsdown makes the declarations for CommonJS in a build of their own, which has none of the user's plugins. */
    tsdownConfig({ inputOptions: given }: TsdownConfig): TsdownConfig {
      return {
        async inputOptions(input, format, context) {
          const own =
            typeof given === 'function' ? ((await given(input, format, context)) ?? input) : merged(input, given);
          return context.cjsDts ? { ...own, plugins: [own['plugins'], declarationsPlugin()] } : own;
        },
      };
    },
    buildStart(given: InputOptions): void {
      options = given;
      forget();
    },
  };
}
