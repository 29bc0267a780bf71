// Compiles every file under `importspec/auto`, and hands the answers to the cache.
import { pathToFileURL } from 'node:url';
import type { Task } from '../../src/base/task.js';
import { isInstalled } from '../../src/base/urls.js';
import { Compiler } from '../../src/compiler/compiler.js';
import type { Host, Resolved } from '../../src/compiler/host.js';
import type { Dependencies } from '../../src/exports/cache.js';
import { loadFromDisk } from '../../src/hosts/disk-host.js';
import { hasFlag } from '../../src/hosts/flags.js';
import { createResolver } from '../../src/hosts/resolver.js';
import type { File } from '../../src/importer/lazy-uses.js';
import type { PlainEdit } from '../../src/importer/plain.js';
import { globMatcher } from '../../src/plan/side-effects.js';
import type { HostParts } from '../chain-host.js';
import { after } from '../hooks.js';
import { applyEdits, mayGrow, placeEdits } from '../in-place.js';
import { SpecService } from '../service.js';
import type { LoadContext, NextLoad } from '../types.js';
import { ownURLOf } from '../urls.js';
import { passChecks, type Checks } from './checks.js';
import { hashOf } from './facts.js';
import type { Answer } from './hooks.js';
import { learning } from './learning.js';
import type { Project } from './project.js';
import type { Store } from './store.js';

/** What the project's two settings say to a host. */
function settingsFor({ root, keep, direct }: Project, { packages }: HostParts): Partial<Host> {
  const folder = pathToFileURL(root).href.replace(/\/?$/, '/');
  const isDirect = globMatcher(direct.map((glob) => (glob.includes('/') ? glob : `./${glob}`)));
  const isKept = (url: string): boolean =>
    keep.some((name) => url.includes(`/node_modules/${name}/`) || packages.at(url)?.manifest.name === name);
  return {
    ...(keep.length > 0 && { whyKeep: (url) => (isKept(url) ? 'package.json says to keep it' : undefined) }),
    ...(direct.length > 0 && {
      clears: (url) => url.startsWith(folder) && isDirect(decodeURIComponent(url.slice(folder.length))),
    }),
  };
}

function checksOf(served: readonly PlainEdit[]): Checks {
  const barrels = new Set(served.flatMap((each) => each.barrels));
  const hops = new Map(served.flatMap((each) => each.hops).map((hop) => [hop.join(' '), hop]));
  return { hops: [...hops.values()], barrels: [...barrels].map(({ url, source }) => [url, hashOf(source)]) };
}

export class AutoService extends SpecService {
  readonly #store: Store | undefined;
  /** Beside another loader, it reads installed packages from the disk, and must not mix those up with the chain's. */
  readonly #besideCompiler = new Compiler();
  readonly #defers = !hasFlag('--js-defer-import-eval');
  #resolvePlainly: ReturnType<typeof createResolver> | undefined;

  constructor(parts: HostParts, project: Project, store: Store | undefined, extras: Partial<Host> | undefined) {
    super({ ...parts, extras: { ...settingsFor(project, parts), ...extras } });
    this.#store = store;
  }

  override forget(): void {
    super.forget();
    this.#besideCompiler.forgetUnimported();
    this.#resolvePlainly = undefined;
  }

  /** The edited source of any file. `marked` is one that may have specs. The answer is kept under `question`. */
  loadAny(
    file: File,
    marked: boolean,
    question: string | undefined,
    context: LoadContext,
    next: NextLoad,
  ): Task<string> {
    return this.withHost(context, next, (host) =>
      this.#edit(file, marked, question, host, (checks) => passChecks(this.parts.driver, checks, context, next)),
    );
  }

  *#edit(
    file: File,
    marked: boolean,
    question: string | undefined,
    host: Host,
    check: (checks: Checks) => Task<boolean>,
  ): Task<string> {
    const { setting } = this.parts;
    const { alone } = setting;
    const { warn } = host;
    // Another loader may answer otherwise next time, and a warning is not replayed.
    let lasts = alone || !marked;
    host.warn = (code, message) => {
      lasts = false;
      warn(code, message);
    };
    const specs = marked ? yield* this.compile(file, host) : undefined;
    const plain = yield* (alone ? this.compiler : this.#besideCompiler).compilePlain(
      file,
      alone ? host : this.#beside(host),
      this.#defers,
    );
    const served: PlainEdit[] = [];
    for (const each of plain?.served ?? []) {
      if (alone || (yield* check(checksOf([each])))) served.push(each);
      // Only a skipped barrel has checks that cover it.
      if (!alone && (served.at(-1) !== each || each.hops.length === 0)) lasts = false;
    }

    const generated = served.flatMap((each) => each.generated);
    this.keep(generated);
    const edits = [...(specs?.edits ?? []), ...served.map(({ edit }) => edit)].toSorted((a, b) => a.start - b.start);
    const statements = specs?.statements ?? plain?.statements ?? [];
    const placed = placeEdits(file.source, { edits, statements, tail: specs?.tail ?? '' }, mayGrow(setting));
    if (lasts && question !== undefined && this.#store) {
      const all = [...(specs?.generated ?? []), ...generated];
      const answer: Answer = {
        length: file.source.length,
        ...((edits.length > 0 || placed.tail) && placed),
        ...(all.length > 0 && { generated: all.map(({ specifier, source }) => [ownURLOf(specifier) ?? '', source]) }),
        ...(!alone && (edits.length > 0 || !isInstalled(file.url)) && { source: hashOf(file.source) }),
        ...(!alone && edits.length > 0 && { checks: checksOf(served) }),
      };
      const dependencies: Dependencies = (plain?.dependencies ?? new Set()).add(file.url);
      this.#store.set(question, answer, specs ? dependencies.add(specs.dependencies) : dependencies);
    }
    return applyEdits(file.source, placed);
  }

  /** A host that takes installed packages from the disk, so that their plans can be kept, and the rest from the chain. */
  #beside(host: Host): Host {
    const { packages } = this.parts;
    const facts = this.#store?.facts;
    const resolvePlainly = (this.#resolvePlainly ??= createResolver({ conditions: host.conditions }));
    const withEvidence = (specifier: string, parentURL: string, resolved: Resolved): Resolved => {
      // What a loader makes of the project's own paths is covered by the checks.
      if (!facts || !isInstalled(resolved.url) || specifier.startsWith('.') || process.versions['pnp']) return resolved;
      return {
        ...resolved,
        dependencies: learning().evidenceFor(facts, packages, specifier, parentURL, resolved.url),
      };
    };
    const overrides: Pick<Host, 'resolve' | 'load'> = {
      resolve(specifier, parentURL, attributes) {
        // Under Yarn PnP, only the loader knows where packages are.
        const isPlain = isInstalled(parentURL) && (specifier.startsWith('.') || !process.versions['pnp']);
        const resolved = isPlain
          ? resolvePlainly(specifier, parentURL)
          : host.resolve(specifier, parentURL, attributes);
        return after(resolved, (found) => withEvidence(specifier, parentURL, found));
      },
      load: (resolved, attributes) =>
        isInstalled(resolved.url) && !resolved.url.includes('?')
          ? loadFromDisk(resolved)
          : host.load(resolved, attributes),
    };
    return Object.assign(Object.create(host) as Host, overrides);
  }
}
