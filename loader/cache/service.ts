// Compiles every file under `importspec/auto`, and hands the answers to the cache.
import { after, type Task } from '../../src/base/task.js';
import { isInstalled } from '../../src/base/urls.js';
import { Compiler, type PlainEdit } from '../../src/compiler/index.js';
import { Resolver } from '../../src/disk/resolver.js';
import { loadFromDisk } from '../../src/hosts/disk-host.js';
import type { Dependencies, File, Host, Resolved } from '../../src/model/index.js';
import { applyEdits, editsMayGrow, placeEdits } from '../in-place.js';
import { hasFlag, keepsSymlinks } from '../node/flags.js';
import { SpecService } from '../service.js';
import type { LoadContext, NextLoad } from '../types.js';
import { ownURLOf } from '../urls.js';
import { passChecks, type Checks } from './checks.js';
import { hashOf } from './facts.js';
import type { Answer } from './hooks.js';
import { looksBehind } from './shortcuts.js';
import type { Store } from './store.js';

function checksOf(served: readonly PlainEdit[]): Checks {
  const barrels = new Set(served.flatMap((each) => each.barrels));
  const hops = new Map(served.flatMap((each) => each.hops).map((hop) => [hop.join(' '), hop]));
  return { hops: [...hops.values()], barrels: [...barrels].map(({ url, source }) => [url, hashOf(source)]) };
}

type Request = { file: File; marked: boolean; question: string | undefined };

export class AutoService {
  readonly #specs: SpecService;
  readonly #store: Store | undefined;
  /** Beside another loader, it reads installed packages from the disk, and must not mix those up with the chain's. */
  readonly #besideCompiler = new Compiler();
  readonly #defers = !hasFlag('--js-defer-import-eval');

  constructor(specs: SpecService, store: Store | undefined) {
    this.#specs = specs;
    this.#store = store;
  }

  forget(): void {
    this.#besideCompiler.forgetUnimported();
  }

  /** The edited source of any file. `marked` is one that may have specs. The answer is kept under `question`. */
  loadAny(request: Request, context: LoadContext, next: NextLoad): Task<string> {
    const check = (checks: Checks): Task<boolean> => passChecks(this.#specs.parts.driver, checks, context, next);
    return this.#specs.withHost(context, next, (host) => this.#edit(request, host, check));
  }

  *#edit({ file, marked, question }: Request, host: Host, check: (checks: Checks) => Task<boolean>): Task<string> {
    const { setting } = this.#specs.parts;
    const { noOtherLoaders } = setting;
    const { warn } = host;
    // Another loader may answer otherwise next time, and a warning is not replayed.
    let isCacheable = noOtherLoaders || !marked;
    host.warn = (code, message) => {
      isCacheable = false;
      warn(code, message);
    };
    const specs = marked ? yield* this.#specs.compile(file, host) : undefined;
    const plain = yield* (noOtherLoaders ? this.#specs.compiler : this.#besideCompiler).compilePlain(
      file,
      noOtherLoaders ? host : this.#beside(host),
      this.#defers,
    );
    const served: PlainEdit[] = [];
    for (const each of plain?.served ?? []) {
      if (noOtherLoaders || (yield* check(checksOf([each])))) served.push(each);
      // Only a skipped barrel has checks that cover it.
      if (!noOtherLoaders && (served.at(-1) !== each || each.hops.length === 0)) isCacheable = false;
    }

    const generated = served.flatMap((each) => each.generated);
    this.#specs.keep(generated);
    const edits = [...(specs?.edits ?? []), ...served.map(({ edit }) => edit)].toSorted((a, b) => a.start - b.start);
    const statements = specs?.statements ?? plain?.statements ?? [];
    const placed = placeEdits(file.source, { edits, statements, tail: specs?.tail ?? '' }, editsMayGrow(setting));
    if (isCacheable && question !== undefined && this.#store) {
      const all = [...(specs?.generated ?? []), ...generated];
      const answer: Answer = {
        length: file.source.length,
        ...((edits.length > 0 || placed.tail) && placed),
        ...(all.length > 0 && { generated: all.map(({ specifier, source }) => [ownURLOf(specifier) ?? '', source]) }),
        ...(!noOtherLoaders && (edits.length > 0 || !isInstalled(file.url)) && { source: hashOf(file.source) }),
        ...(!noOtherLoaders && edits.length > 0 && { checks: checksOf(served) }),
      };
      const dependencies: Dependencies = (plain?.dependencies ?? new Set()).add(file.url);
      this.#store.set(question, answer, specs ? dependencies.add(specs.dependencies) : dependencies);
    }
    return applyEdits(file.source, placed);
  }

  /** A host that takes installed packages from the disk, so that their plans can be kept, and the rest from the chain. */
  #beside(host: Host): Host {
    const { disk } = this.#specs.parts;
    const resolver = new Resolver(disk, host.conditions, keepsSymlinks());
    const withEvidence = (specifier: string, parentURL: string, resolved: Resolved): Resolved => {
      // What a loader makes of the project's own paths is covered by the checks.
      if (!isInstalled(resolved.url) || specifier.startsWith('.') || process.versions['pnp']) return resolved;
      return {
        ...resolved,
        dependencies: looksBehind(disk, resolved.url, () => resolver.import(specifier, parentURL)),
      };
    };
    const overrides: Pick<Host, 'resolve' | 'load'> = {
      resolve(specifier, parentURL, attributes) {
        // Under Yarn PnP, only the loader knows where packages are.
        const isPlain = isInstalled(parentURL) && (specifier.startsWith('.') || !process.versions['pnp']);
        const resolved = isPlain
          ? { url: resolver.import(specifier, parentURL) }
          : host.resolve(specifier, parentURL, attributes);
        return after(resolved, (found) => withEvidence(specifier, parentURL, found));
      },
      load: (resolved, attributes) =>
        isInstalled(resolved.url) && !resolved.url.includes('?')
          ? loadFromDisk(disk, resolved)
          : host.load(resolved, attributes),
    };
    return Object.assign(Object.create(host) as Host, overrides);
  }
}
