import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Tool } from '../hosts/tool.js';
import { generatedName, runtimeSource } from './common.js';

/** Generated modules that exist only in a tool's memory, each beside its importer, so that names resolve alike. */
export class VirtualModules {
  /** By file name, which is all that every way of asking for one has in common. */
  readonly #modules = new Map<string, { path: string; source: string }>();

  naming(root: string): Pick<Tool, 'nameGenerated' | 'nameRuntime'> {
    return {
      nameGenerated: (request, source) => {
        const name = generatedName(root, request, source);
        this.#modules.set(name, { path: join(dirname(fileURLToPath(request.importer)), name), source });
        return `./${name}`;
      },
      nameRuntime: (format) => {
        // The name differs from that of the copy in built output, which may be in the same bundle.
        const name = `plugin-runtime.importspec.${format === 'module' ? 'js' : 'cjs'}`;
        if (!this.#modules.has(name)) {
          this.#modules.set(name, { path: join(root, name), source: runtimeSource(format) });
        }
        return `./${name}`;
      },
    };
  }

  /** Undefined for a real file with such a name, as built output has. */
  find(id: string): { path: string; source: string; hasEffects: boolean } | undefined {
    const name = basename(id.replace(/\?[^/\\]*$/, ''));
    const module = this.#modules.get(name);
    return module && { ...module, hasEffects: !name.startsWith('plugin-runtime.') };
  }
}
