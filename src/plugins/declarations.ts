// Serves specs to the plugins that bundle declarations: that of tsdown, and that of tsup.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { hasSpec } from '../model/index.js';
import type { PluginContext } from './rollup-hooks.js';

export const DECLARATION = /\.d\.[cm]?ts$/;

/** tsdown names a file's declarations as if they lay beside it. */
function sourceOf(id: string): string {
  const sources = ['.$1ts', '.tsx', '.$1js'].map((ending) => id.replace(/\.d\.([cm]?)ts$/, ending));
  return [id, ...sources].find((path) => existsSync(path)) ?? id;
}

export class DeclarationModules {
  readonly #texts = new Map<string, string>();
  #replace: ReturnType<typeof import('./declared.js').replacer> | undefined;

  forget(): void {
    this.#replace = undefined;
  }

  load(id: string): string | undefined {
    return this.#texts.get(resolve(id));
  }

  async resolve(context: PluginContext, specifier: string, importer: string): Promise<object | null> {
    if (specifier !== 'importspec' && !hasSpec(specifier) && !specifier.startsWith('#')) return null;
    this.#replace ??= (require('./declared.js') as typeof import('./declared.js')).replacer((path, text) =>
      this.#texts.set(path, text),
    );
    // tsc names a module that is declared by a pattern with the pattern's star.
    const replacement = this.#replace(sourceOf(importer), specifier.replace(/^\*(?=\.)/, ''));
    if (replacement === undefined) return null;
    const id = resolve(dirname(importer), replacement).replace(/\.([cm]?)js$/, '.d.$1ts');
    if (this.#texts.has(id)) return { id };
    return (await context.resolve(replacement, importer, { skipSelf: true })) ?? { id: replacement, external: true };
  }
}

/** For a build in which every module is a declaration. */
export function declarationsPlugin(modules = new DeclarationModules()): object {
  return {
    name: 'importspec:declarations',
    buildStart: () => modules.forget(),
    resolveId(this: PluginContext, specifier: string, importer: string | undefined) {
      return importer === undefined ? null : modules.resolve(this, specifier, importer);
    },
    load: (id: string) => modules.load(id),
  };
}
