// The planner's host: it finds and reads the files for one plan, and notes every look at the disk that this takes.
import { checksum } from '../../../src/base/checksum.js';
import { OWN_CODE } from '../../../src/base/own-files.js';
import type { Task } from '../../../src/base/task.js';
import { folderOf, withoutQuery, type Attributes } from '../../../src/base/urls.js';
import { Disk } from '../../../src/disk/disk.js';
import { pathOf } from '../../../src/disk/files.js';
import type { Look } from '../../../src/disk/looks.js';
import { Resolver, spell } from '../../../src/disk/resolver.js';
import { listFolder } from '../../../src/disk/source-files.js';
import type { Dependencies, File } from '../../../src/model/edits.js';
import type { LoadingRules, Package, Parsers, Resolved } from '../../../src/model/host.js';
import { flatten, UNKNOWABLE } from '../../../src/model/index.js';
import type { GraphHost, GraphModule, Remember } from '../../../src/model/start.js';
import { oxcParser } from '../../../src/syntax/index.js';
import { mayBeModule } from '../../../src/syntax/marks.js';
import { debugWriter } from '../../node/debug.js';
import type { Driver } from '../../types.js';
import { ownURLOf, resolvedSpecifier, resolveName, toURL } from '../../urls.js';
import type { Cache } from '../store/cache.js';
import type { Chain } from './chain.js';
import type { Access } from './kept-plan.js';
import type { Ledger } from './ledger.js';
import { Lessons } from './lessons.js';
import { formatOnDisk } from './on-disk.js';

/** What the planner is given for one root. */
export interface PlanRequest {
  root: Resolved;
  access: Access;
  cache: Cache;
  driver: Driver;
  chain: Chain;
  ledger: Ledger;
  conditions: readonly string[];
  /** False for a root that `require` is loading, which reaches Node's compiler past the hooks. */
  mayEditRoot: boolean;
  /** Catching up needs this, since `import.meta.resolve` must not be given the generated module that `import()` gets. */
  tellsImportCalls: boolean;
  onBarrel: LoadingRules['onBarrel'];
  /** What sets the names of this plan's copies apart from those of any other. By default that is the root's URL. */
  copyTag?: string | undefined;
}

export class Reading implements GraphHost {
  readonly looks = new Set<Look>();
  /** The texts on disk that have been read, by URL. */
  readonly texts = new Map<string, string>();
  /** The specifiers that Node warns of. */
  readonly warned = new Set<string>();
  /** The files that a spec was served from. Any edit to one of them may change how. */
  readonly behindSpecs = new Set<string>();
  readonly lessons: Lessons;
  readonly onBarrel: LoadingRules['onBarrel'];
  readonly refusesImplied: boolean;
  readonly canCatchUp: boolean;
  readonly parser: Parsers['parser'];
  readonly debug = debugWriter();
  readonly nameModule = resolvedSpecifier;
  readonly #request: PlanRequest;
  readonly #disk: Disk;
  readonly #resolver: Resolver;
  /** By the importer's folder and the specifier. `tookSearch` is false for a path that names its file as it is spelt. */
  readonly #resolved = new Map<string, { resolved: Resolved; tookSearch: boolean }>();

  constructor(request: PlanRequest) {
    const { cache, driver, conditions, access } = request;
    this.#request = request;
    this.#disk = cache.disk;
    this.#resolver = new Resolver(cache.disk, conditions, cache.setting.keepsLinks);
    this.lessons = new Lessons(cache, access);
    this.onBarrel = request.onBarrel;
    this.refusesImplied = cache.setting.project.speedOnly;
    this.canCatchUp = request.tellsImportCalls && !request.ledger.expectsLeftOutFile();
    this.parser = driver.facts?.parser ?? oxcParser;
  }

  readonly remember: Remember = (topic, file, work) => this.lessons.remember(topic, file, work);

  packageAt(url: string): Package | undefined {
    return this.#disk.record(this.looks, () => this.#disk.packageAt(url));
  }

  whyKeep(url: string): string | undefined {
    return this.#disk.record(this.looks, () => this.#request.cache.rules.whyKeep?.(url));
  }

  clears(url: string): boolean {
    return this.#request.cache.rules.clears?.(url) === true;
  }

  nameCopy(barrel: string, number: number): string {
    const { root, copyTag = root.url } = this.#request;
    return toURL(['barrel', barrel, `${checksum(copyTag)}-${number}`]);
  }

  listFiles(folder: string): string[] {
    return listFolder(pathOf(folder) ?? '', undefined, this.#disk.system).files;
  }

  peek(url: string): string | undefined {
    const file = withoutQuery(url);
    this.looks.add(file);
    // The file is statted before it is read. Otherwise an edit between the two would store the old text with the new
    // stamp, and never be noticed.
    const text = this.texts.get(file) ?? (this.#disk.entry(file) && this.#disk.read(file));
    if (text !== undefined) this.texts.set(file, text);
    return text;
  }

  isUnchanged({ url, source }: File): boolean {
    const onDisk = this.peek(url);
    // What the chain has given for a left-out file is kept until Node takes it.
    return this.#request.access === 'chain' || onDisk === source;
  }

  resolveOnDisk(specifier: string, parentURL: string): Resolved {
    const own = ownURLOf(specifier);
    const key = `${folderOf(parentURL)}\0${specifier}`;
    const known = own === undefined ? this.#resolved.get(key)?.resolved : resolveName(own);
    if (known) return known;
    const warningsBefore = this.#resolver.warnings;
    const spelt = spell(specifier, parentURL);
    const url = this.#disk.record(this.looks, () => this.#resolver.import(specifier, parentURL, spelt));
    const resolved = { url, format: formatOnDisk(this, url) };
    if (this.#resolver.warnings > warningsBefore) this.warned.add(specifier);
    this.#resolved.set(key, { resolved, tookSearch: url !== spelt });
    return resolved;
  }

  /** The URLs that our own resolver has led imports to. */
  importedURLs(): Set<string> {
    return new Set([...this.#resolved.values()].map(({ resolved }) => resolved.url));
  }

  /** Whether our own resolver has had to search for an import, as it has for a package. */
  tookSearch(specifier: string, parentURL: string): boolean {
    return this.#resolved.get(`${folderOf(parentURL)}\0${specifier}`)?.tookSearch === true;
  }

  *resolve(specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
    if (this.#request.access === 'disk') return this.resolveOnDisk(specifier, parentURL);
    return yield* this.#request.chain.resolve(specifier, parentURL, attributes);
  }

  #dependOn(dependencies: Dependencies): void {
    for (const look of flatten(dependencies)) {
      if (!look.startsWith('file:')) {
        this.looks.add(look);
        continue;
      }
      this.behindSpecs.add(look);
      if (this.peek(look) !== undefined) this.packageAt(look);
    }
  }

  *load(resolved: Resolved, attributes: Attributes): Task<GraphModule> {
    const { chain, access } = this.#request;
    const { url, format } = resolved;
    if (url.startsWith(OWN_CODE)) return { format: 'runtime' };
    const onDisk = url.startsWith('file:') ? this.peek(url) : undefined;
    if (access === 'chain' || onDisk === undefined) return yield* chain.load(resolved, attributes);
    const mayHaveSpecs = (Boolean(format) || mayBeModule(onDisk)) && chain.inner.mayHaveSpecs(url, onDisk);
    if (!mayHaveSpecs) return { format, source: onDisk };
    const edited = yield* chain.inner.service.edit({ url, source: onDisk }, chain.contextFor(resolved), chain.next);
    if (edited.isRepeatable) this.#dependOn(edited.dependencies);
    else chain.prepared.set(url, { format, source: edited.source });
    return { format, source: edited.source, edits: [edited.edits], isUnforeseeable: !edited.isRepeatable };
  }

  *serveImplied(file: File): ReturnType<GraphHost['serveImplied']> {
    const { chain, driver, access } = this.#request;
    const edited = yield* chain.inner.service.edit(file, chain.contextFor(file), chain.next, {
      defers: !this.refusesImplied,
      // The chain has been asked about these imports already.
      ...(access === 'chain' && { resolve: (...question) => driver.run(chain.resolve(...question)) }),
    });
    this.#dependOn(edited.isRepeatable ? edited.dependencies : new Set([UNKNOWABLE]));
    return edited.source === file.source ? undefined : edited;
  }
}
