// Makes a plan for a root that has none, and says which looks it rests on. Only a run that learns loads this file.
import { OWN_CODE } from '../../src/base/own-files.js';
import type { Task } from '../../src/base/task.js';
import { decode } from '../../src/base/text.js';
import { extensionOf, folderOf, installedIn, isFileWithoutQuery, parentFolder } from '../../src/base/urls.js';
import type { Attributes } from '../../src/base/urls.js';
import { planStart } from '../../src/compiler/start.js';
import { Disk, type Look } from '../../src/disk/disk.js';
import { pathOf } from '../../src/disk/files.js';
import { Resolver, spell } from '../../src/disk/resolver.js';
import { listFolder } from '../../src/disk/source-files.js';
import type { Dependencies, File } from '../../src/model/edits.js';
import type { LoadingRules, Package, Parsers, Resolved } from '../../src/model/host.js';
import { flatten, formatByName, MOST_STAMPED, UNKNOWABLE } from '../../src/model/index.js';
import type { ClearingRules, GraphHost, GraphModule, History, PlannedFile, StartPlan } from '../../src/model/start.js';
import { mayBeModule } from '../../src/syntax/marks.js';
import { debugWriter } from '../node/debug.js';
import { ownURLOf, resolvedSpecifier, resolveName, toURL } from '../urls.js';
import { Cache } from './cache.js';
import { Chain, type KeptPlan } from './confirm.js';
import { Lessons } from './lessons.js';

export { ScriptPlanner } from './script-planner.js';

export interface Planning {
  cache: Cache;
  chain: Chain;
  rules: ClearingRules & Pick<LoadingRules, 'onBarrel'>;
  conditions: readonly string[];
  history: History;
  /** False for a root that `require` is loading, which reaches Node's compiler past the hooks. */
  mayEditRoot: boolean;
}

export interface Planned extends KeptPlan {
  looks: Set<Look>;
  /** The texts on disk that it was made from. */
  texts: Map<string, string>;
}

class Reading implements GraphHost {
  readonly looks = new Set<Look>();
  readonly texts = new Map<string, string>();
  readonly asked = new Set<string>();
  /** The answers of our own resolver that took a search, by the folder and the specifier. */
  readonly searched = new Map<string, Resolved>();
  readonly #resolved = new Map<string, Resolved>();
  readonly #planning: Planning;
  readonly #disk: Disk;
  readonly #resolver: Resolver;
  readonly #root: string;
  readonly #isDirect: boolean;
  readonly #lessons: Lessons;

  constructor(planning: Planning, root: string, isDirect: boolean) {
    const { disk, setting } = planning.cache;
    [this.#planning, this.#disk, this.#root, this.#isDirect] = [planning, disk, root, isDirect];
    this.#resolver = new Resolver(disk, planning.conditions, setting.keepsLinks);
    this.#lessons = new Lessons(planning.cache, isDirect);
    this.onBarrel = planning.rules.onBarrel;
  }

  readonly debug = debugWriter();
  readonly onBarrel: LoadingRules['onBarrel'];
  readonly packageAt = (url: string): Package | undefined =>
    this.#disk.record(this.looks, () => this.#disk.packageAt(url));
  readonly whyKeep = (url: string): string | undefined =>
    this.#disk.record(this.looks, () => this.#planning.rules.whyKeep?.(url));
  readonly clears = (url: string): boolean => this.#planning.rules.clears?.(url) === true;
  readonly parser: Parsers['parser'] = () => this.#planning.chain.inner.service.parser();
  readonly nameModule = resolvedSpecifier;
  readonly nameCopy = (barrel: string, number: number): string =>
    toURL(['barrel', barrel, `${this.#planning.cache.facts.checksum(this.#root)}-${number}`]);
  readonly listFiles = (folder: string): string[] =>
    listFolder(pathOf(folder) ?? '', undefined, this.#disk.system).files;

  remember<T>(topic: string, file: File, work: () => T): T {
    return this.#lessons.remember(topic, file, work);
  }

  finish(): void {
    this.#lessons.store(this.looks);
  }

  peek(url: string): string | undefined {
    const file = isFileWithoutQuery(url) ? url : url.replace(/[?#].*/s, '');
    this.looks.add(file);
    // The stamp has to be older than the text.
    const text = this.texts.get(file) ?? (this.#disk.entry(file) && this.#disk.read(file));
    if (text !== undefined) this.texts.set(file, text);
    return text;
  }

  resolveOnDisk(specifier: string, parentURL: string): Resolved {
    const own = ownURLOf(specifier);
    const key = `${folderOf(parentURL)}\0${specifier}`;
    const known = own === undefined ? this.#resolved.get(key) : resolveName(own);
    if (known) return known;
    const { warnings } = this.#resolver;
    const spelt = spell(specifier, parentURL);
    const url = this.#disk.record(this.looks, () => this.#resolver.import(specifier, parentURL, spelt));
    const resolved = { url, format: url.startsWith('file:') ? this.#formatOf(url) : undefined };
    if (this.#resolver.warnings > warnings) this.asked.add(specifier);
    if (url !== spelt) this.searched.set(key, resolved);
    this.#resolved.set(key, resolved);
    return resolved;
  }

  /** Node has to find the format of any other file itself, or to refuse it. */
  #formatOf(url: string): string | undefined {
    const extension = extensionOf(url);
    if (extension === '.js') return formatByName(this, url);
    if (/^\.[cm]?ts$/.test(extension)) return formatByName(this, url)?.concat('-typescript');
    return /^(?:\.[cm]?js|\.json|)$/.test(extension) ? formatByName(this, url) : 'unknown';
  }

  *resolve(specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
    if (this.#isDirect) return this.resolveOnDisk(specifier, parentURL);
    return yield* this.#planning.chain.resolve(specifier, parentURL, attributes);
  }

  #dependOn(dependencies: Dependencies): void {
    for (const each of flatten(dependencies)) {
      if (!each.startsWith('file:')) this.looks.add(each);
      else if (this.peek(each) !== undefined) this.packageAt(each);
    }
  }

  *load(resolved: Resolved): Task<GraphModule> {
    const { chain } = this.#planning;
    const { url, format } = resolved;
    if (url.startsWith(OWN_CODE)) return { format: 'runtime' };
    const onDisk = url.startsWith('file:') ? this.peek(url) : undefined;
    if (!this.#isDirect || onDisk === undefined) return yield* chain.load(resolved);
    const file = { url, source: onDisk };
    if ((!format && !mayBeModule(onDisk)) || !chain.inner.mayHaveSpecs(url, onDisk)) return { format, source: onDisk };
    const edited = yield* chain.inner.service.edit(file, chain.context, chain.next);
    if (edited.isRepeatable) this.#dependOn(edited.dependencies);
    else chain.loaded.set(url, { format, source: edited.source });
    return { format, source: edited.source, edits: [edited.edits], isUnforeseeable: !edited.isRepeatable };
  }

  *serveImplied(file: File): ReturnType<GraphHost['serveImplied']> {
    const { chain } = this.#planning;
    const edited = yield* chain.inner.service.edit(file, chain.context, chain.next, true);
    this.#dependOn(edited.isRepeatable ? edited.dependencies : new Set([UNKNOWABLE]));
    return edited.source === file.source ? undefined : edited;
  }
}

/** Drops the looks at the left-out files of large installed packages, which would cost a warm start what it saves. */
function withoutLeftOut(looks: Set<Look>, { files, leftOut }: StartPlan): Set<Look> {
  const [needed, folders] = [new Set(files.map(({ url }) => url)), new Set<string>()];
  for (const url of needed)
    for (
      let folder = folderOf(url) as string | undefined;
      folder && !folders.has(folder);
      folder = parentFolder(folder)
    )
      folders.add(folder);
  const counts = new Map<string, number>();
  const unneeded = new Set(leftOut.split('\n').filter((url) => !needed.has(url)));
  for (const url of unneeded) counts.set(installedIn(url), (counts.get(installedIn(url)) ?? 0) + 1);
  for (const look of looks) {
    const url = look.slice(look.indexOf(' ') + 1);
    const folder = installedIn(url);
    if (folder === '' || (counts.get(folder) ?? 0) <= MOST_STAMPED || url === `${folder}package.json`) continue;
    const place = url.endsWith('/node_modules/') ? (parentFolder(url) ?? '') : folderOf(url);
    if (unneeded.has(url) || (!folders.has(place) && place !== folder && !needed.has(url))) looks.delete(look);
  }
  return looks;
}

/** Our resolver's word for a search counts only where Node's is the same. A package's folders share one such check. */
function* isNodesWay(chain: Chain, { files }: StartPlan, { searched, asked }: Reading): Task<boolean> {
  const checked = new Set<string>();
  for (const { url, standsFor = url, imports } of files) {
    for (const [specifier] of imports ?? []) {
      const ours = searched.get(`${folderOf(standsFor)}\0${specifier}`);
      const key = ours && `${installedIn(standsFor) || folderOf(standsFor)}\0${specifier}\0${ours.url}`;
      if (!key || asked.has(specifier) || checked.size === checked.add(key).size) continue;
      try {
        if ((yield* chain.resolve(specifier, standsFor)).url !== ours.url) return false;
      } catch {
        return false;
      }
    }
  }
  return true;
}

/** With `isDirect`, files are resolved and read from the disk, and otherwise through the chain of hooks. */
export function* makePlan(planning: Planning, root: Resolved, isDirect: boolean): Task<Planned> {
  const { chain, history, mayEditRoot } = planning;
  const reading = new Reading(planning, root.url, isDirect);
  const plan = yield* planStart(reading, { root, history, mayEditRoot });
  if (isDirect && !(yield* isNodesWay(chain, plan, reading))) return yield* makePlan(planning, root, false);
  reading.finish();
  const hashOf = ({ url, standsFor = url, imports }: PlannedFile): string => {
    const source = imports && chain.loaded.get(standsFor)?.source;
    return source ? planning.cache.facts.checksum(decode(source)) : '';
  };
  const { looks, texts, asked } = reading;
  return {
    plan,
    asked: [...asked],
    hashes: isDirect ? undefined : plan.files.map(hashOf),
    looks: withoutLeftOut(looks, plan),
    texts,
  };
}
