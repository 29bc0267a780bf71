// Makes a plan for a root that has none, and says which looks it rests on. A warm start does not load this bundle.
import { runSync, type Task } from '../../../src/base/task.js';
import { decode } from '../../../src/base/text.js';
import { folderOf, installedIn, isInstalled, parentFolder } from '../../../src/base/urls.js';
import { Graph, planStart, reviewEdits } from '../../../src/compiler/start.js';
import { readLook, type Look } from '../../../src/disk/looks.js';
import { MOST_STAMPED, type Gist, type Resolved, type SourceReader, type StartPlan } from '../../../src/model/index.js';
import { hashOf } from './chain.js';
import type { Access, Confirmation, KeptPlan } from './kept-plan.js';
import { leftOutBy } from './ledger.js';
import { Reading, type PlanRequest } from './reading.js';
import { untouchedByTsx } from './untouched.js';

export interface Made {
  kept: KeptPlan;
  looks: Set<Look>;
  /** The texts on disk that it was made from. */
  texts: Map<string, string>;
  /** The files that were read for it, and that it does not load. */
  unneeded: Set<string>;
  /** The URLs that the imports of its graph lead to, where that was read from the disk. */
  importedURLs(): Set<string>;
  /** Call it once the plan is in use, so that the next plan can build on what was read for this one. */
  onUse(isStored: boolean): void;
}

/** A graph that has served earlier plans. */
interface UsedGraph {
  graph: Graph;
  access: Access;
  /** The id of the plan of each round. */
  ids: string[];
  /** A stored plan cannot rest on one that no later run will have. */
  areAllStored: boolean;
}

/** Drops the looks at the left-out files of large installed packages, which would cost a warm start what it saves. */
function dropLooksAtLeftOut(looks: Set<Look>, { files }: StartPlan, unneeded: ReadonlySet<string>): void {
  const counts = new Map<string, number>();
  for (const url of unneeded) counts.set(installedIn(url), (counts.get(installedIn(url)) ?? 0) + 1);
  const isLarge = (folder: string): boolean => folder !== '' && (counts.get(folder) ?? 0) > MOST_STAMPED;
  if (![...counts.keys()].some(isLarge)) return;
  const needed = new Set(files.map(({ url }) => url));
  const foldersInUse = new Set<string>();
  for (const url of needed) {
    let folder: string | undefined = folderOf(url);
    for (; folder && !foldersInUse.has(folder); folder = parentFolder(folder)) foldersInUse.add(folder);
  }
  for (const look of looks) {
    const { url } = readLook(look);
    const root = installedIn(url);
    if (!isLarge(root) || url === `${root}package.json` || needed.has(url)) continue;
    const folder = url.endsWith('/node_modules/') ? (parentFolder(url) ?? '') : folderOf(url);
    if (unneeded.has(url) || (!foldersInUse.has(folder) && folder !== root)) looks.delete(look);
  }
}

/** Our resolver's word for a search counts only where Node's is the same. A package's folders share one such check. */
function* isNodesWay({ chain }: PlanRequest, { files }: StartPlan, reading: Reading): Task<boolean> {
  const checked = new Set<string>();
  for (const { url, standsFor: importer = url, routes = [] } of files) {
    for (const { specifier, target } of routes) {
      if (!reading.tookSearch(specifier, importer) || reading.warned.has(specifier)) continue;
      const key = `${installedIn(importer) || folderOf(importer)}\0${specifier}\0${target.url}`;
      if (checked.has(key)) continue;
      checked.add(key);
      try {
        if ((yield* chain.resolve(specifier, importer)).url !== target.url) return false;
      } catch {
        // Node refuses an import that our resolver has accepted.
        return false;
      }
    }
  }
  return true;
}

/**
 * The files that run are confirmed, and so are the project's own left-out files: a loader may make something else of
 * them next time, and a watcher learns of a file by seeing it pass.
 */
function* confirmationsFor({ chain, root }: PlanRequest, plan: StartPlan): Task<Confirmation[]> {
  const formats = new Map<string, Resolved['format']>([[root.url, root.format]]);
  const confirmations = new Map<string, Confirmation>();
  const add = function* (url: string, imports: Array<{ specifier: string; target: Resolved }>): Task<void> {
    const format = formats.get(url) ?? plan.files.find((file) => file.url === url)?.format;
    const hash = confirmations.get(url)?.hash ?? hashOf(yield* chain.load({ url, format }));
    for (const { target } of imports) formats.set(target.url, target.format);
    const expected = imports.map(({ specifier, target }) => ({ specifier, url: target.url }));
    confirmations.set(url, { url, format, hash, imports: expected });
  };
  const importsOf = (url: string): Array<{ specifier: string; target: Resolved }> =>
    [...chain.resolved.allOf(url)].flatMap(([specifier, outcome]) =>
      'value' in outcome && !specifier.includes('\0') ? [{ specifier, target: outcome.value }] : [],
    );
  for (const { url, routes, standsFor } of plan.files) {
    const isMadeByPlan = url.startsWith('importspec:barrel;') && standsFor === undefined;
    if (routes && !isMadeByPlan) yield* add(standsFor ?? url, routes);
  }
  // Node's order has each file after those that it imports, and a loader expects to resolve a file before it loads it.
  for (const url of leftOutBy(plan).toReversed()) {
    if (!isInstalled(url) && chain.prepared.has(url)) yield* add(url, importsOf(url));
  }
  return [...confirmations.values()];
}

/** Reads files as the chain gives them. That takes hooks in the program's thread, which answer at once. */
function readerOfChain({ chain }: PlanRequest, reading: Reading, gists: ReadonlyMap<string, Gist>): SourceReader {
  const formats = new Map([...gists].map(([url, { format }]) => [url, format]));
  return {
    parser: reading.parser,
    packageAt: (url) => reading.packageAt(url),
    peek: (url) => decode(runSync(chain.load({ url, format: formats.get(url) })).source ?? ''),
    resolveOnDisk(specifier, parentURL) {
      const resolved = runSync(chain.resolve(specifier, parentURL));
      formats.set(resolved.url, resolved.format);
      return resolved;
    },
  };
}

export class Planner {
  /** The graph holds the source of every left-out file, so it stays only while memory is not wanted for other things. */
  #used: WeakRef<UsedGraph> | undefined;
  #plansMade = 0;

  /** Call it when the graph lacks files that the next plan may need, as after a stored plan with hazards. */
  forgetGraph(): void {
    this.#used = undefined;
  }

  /** In a hooks thread two plans may be under way at once, so each takes the graph away while it works. */
  #takeGraph({ access, ledger }: PlanRequest, reading: Reading, willBeStored: boolean): UsedGraph {
    const used = this.#used?.deref();
    this.#used = undefined;
    if (used?.access !== access || (willBeStored && !used.areAllStored)) {
      return { graph: new Graph(reading, ledger), access, ids: [], areAllStored: true };
    }
    used.graph.nextRound(reading);
    return used;
  }

  *plan(request: PlanRequest, willBeStored: boolean): Task<Made> {
    const { root, access, ledger, mayEditRoot } = request;
    const reading = new Reading(request);
    const used = this.#takeGraph(request, reading, willBeStored);
    const planned = yield* planStart(used.graph, reading, { root, history: ledger, mayEditRoot });
    if (!planned) return yield* this.plan(request, willBeStored);
    const { plan, gists } = planned;
    if (access === 'disk' && !(yield* isNodesWay(request, plan, reading))) {
      return yield* this.plan({ ...request, access: 'chain' }, willBeStored);
    }

    const { looks, texts } = reading;
    const confirmations = access === 'chain' && willBeStored ? yield* confirmationsFor(request, plan) : [];
    const untouched = untouchedByTsx(request, reading, confirmations);
    reading.lessons.store(looks);
    for (const url of reading.behindSpecs) gists.delete(url);
    const needed = new Set(plan.files.map(({ url }) => url));
    const readLate = [...texts.keys()].filter((url) => ledger.fateOf(url) === 'left out');
    const unneeded = new Set([...leftOutBy(plan), ...readLate].filter((url) => !needed.has(url)));
    dropLooksAtLeftOut(looks, plan, unneeded);

    const kept: KeptPlan = {
      id: `${process.hrtime.bigint().toString(36)}-${process.pid}-${this.#plansMade++}`,
      plan,
      access,
      after: [...used.graph.reliedOn].map((round) => used.ids[round] as string),
      warned: [...reading.warned],
      confirmations: confirmations.filter(({ url }) => !untouched.has(url)),
      untouched: [...untouched],
      gists: JSON.stringify([...gists]),
    };
    const onUse = (isStored: boolean): void => {
      used.ids.push(kept.id);
      used.areAllStored &&= isStored;
      this.#used = new WeakRef(used);
    };
    return { kept, looks, texts, unneeded, importedURLs: () => reading.importedURLs(), onUse };
  }

  /** The plan as it holds after some files were edited, with the texts of those. Undefined if it does not. */
  review(request: PlanRequest, kept: KeptPlan, edited: readonly string[]): Pick<Made, 'kept' | 'texts'> | undefined {
    const { chain, driver } = request;
    if (kept.access === 'chain' && !driver.inThread) return undefined;
    const reading = new Reading({ ...request, access: kept.access });
    for (const url of edited) {
      const text = reading.peek(url);
      if (text === undefined || chain.inner.mayHaveSpecs(url, text)) return undefined;
    }
    const gists = new Map(JSON.parse(kept.gists) as Array<[string, Gist]>);
    const reader = kept.access === 'chain' ? readerOfChain(request, reading, gists) : reading;
    if (!reviewEdits(reader, gists, edited)) return undefined;
    const confirmations = kept.confirmations.map((confirmation) => {
      const loaded = edited.includes(confirmation.url) ? chain.prepared.get(confirmation.url) : undefined;
      return loaded ? { ...confirmation, hash: hashOf(loaded) } : confirmation;
    });
    return { kept: { ...kept, confirmations, gists: JSON.stringify([...gists]) }, texts: reading.texts };
  }
}
