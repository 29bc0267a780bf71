// The plugin for webpack and Rspack.
import { ownPath } from '../base/own-files.js';
import { hasSpec } from '../model/index.js';
import { engine, GENERATED, runtimePath } from './common.js';

interface Hook<T> {
  tap(name: string, handler: (value: T) => void): void;
}

interface Request {
  request: string;
  contextInfo?: { issuer?: string };
}

interface Compiler {
  options: { module: { rules: unknown[] } };
  hooks: {
    afterCompile: Hook<Record<'errors' | 'warnings', Error[]>>;
    normalModuleFactory: Hook<{ hooks: { beforeResolve: Hook<Request> } }>;
  };
}

const WAY_OUT = 'Write specs in modules that end as JavaScript does, and import them without "!!" or "-!".';

const TWO_MENUS = /conflicting star exports for the name 'exportMenu'/;

function apply({ options, hooks }: Compiler): void {
  options.module.rules.push(
    // Our loader runs after the others, when every language has become JavaScript.
    {
      test: /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|mdx)$/,
      exclude: GENERATED,
      enforce: 'post',
      loader: ownPath('dist', 'webpack-loader.cjs'),
    },
    // A package's `sideEffects` must not drop a call of `onImport`, and a target is named as its importer named it.
    { test: GENERATED, sideEffects: true, resolve: { fullySpecified: false } },
    { test: /\.importspec\.js$/, type: 'javascript/esm' },
    { include: runtimePath('module'), sideEffects: false },
  );
  // Node leaves out a name that two stars bring, and nothing needs a barrel's `exportMenu`.
  hooks.afterCompile.tap('importspec', (compilation) => {
    for (const faults of [compilation.errors, compilation.warnings]) {
      for (let at = faults.length - 1; at >= 0; at--) {
        if (TWO_MENUS.test(faults[at]?.message ?? '')) faults.splice(at, 1);
      }
    }
  });
  hooks.normalModuleFactory.tap('importspec', (factory) => {
    factory.hooks.beforeResolve.tap('importspec', ({ request, contextInfo }) => {
      if (request.includes('!=!') || !hasSpec(request)) return;
      const error = new (engine().Session)([]).unserved(request, contextInfo?.issuer, WAY_OUT);
      if (error) throw error;
    });
  });
}

export default function importspec(): { apply: typeof apply } {
  return { apply };
}
