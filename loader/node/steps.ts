// The functions through which `require` loads a file. Mocks, tracers and compilers replace them.
import { internals } from './require.js';

const { prototype, _extensions: extensions } = internals;

const PLACES: ReadonlyArray<[owner: object, name: string]> = [
  [internals, '_load'],
  [internals, '_resolveFilename'],
  [prototype, 'require'],
  [prototype, '_compile'],
  [extensions, '.js'],
  [extensions, '.json'],
];

/** The steps as they were when this object was made. */
export class Steps {
  readonly #own = PLACES.map(([owner, name]) => ({ owner, name, step: Reflect.get(owner, name) as unknown }));

  #replaced(): Array<{ owner: object; name: string; step: unknown }> {
    return this.#own.filter(({ owner, name, step }) => Reflect.get(owner, name) !== step);
  }

  arePatched(): boolean {
    return this.#replaced().length > 0;
  }

  /** Does some work out of the sight of every tool that has replaced a step since. */
  unpatched<T>(work: () => T): T {
    const patches = this.#replaced().map((own) => ({ ...own, patch: Reflect.get(own.owner, own.name) as unknown }));
    for (const { owner, name, step } of patches) Reflect.set(owner, name, step);
    try {
      return work();
    } finally {
      for (const { owner, name, patch } of patches) Reflect.set(owner, name, patch);
    }
  }

  /** Keeps all that one of importspec's own modules requires from the program's mocks and spies. */
  shield(module: NodeJS.Module): void {
    module.require = (request: string): unknown => this.unpatched(() => prototype.require.call(module, request));
  }
}
