// The chart of a barrel: every file that importing it would run, in order, and which of them have to.
import { append } from '../../base/collections.js';
import { descend, findCycles } from '../../base/graph.js';
import type { Task } from '../../base/task.js';
import { isInstalled } from '../../base/urls.js';
import type { Export, FileFacts, SurveyHost } from '../../model/index.js';
import { Claims, KEPT } from '../rules.js';
import { Survey, UNREADABLE } from './survey.js';

/** What rules 2 and 3 say of a file. */
interface Standing {
  /** Why it runs although no name is taken from it. */
  whyRun: string | undefined;
  /** The URLs of the files with which it has to run, because it changes them or reads what may change there. */
  touches: readonly string[];
}

export interface ChartedFile extends Standing {
  facts: FileFacts;
  /** Its place in the order in which the files run. */
  rank: number;
  /** The files from this rank up to its own run because the barrel reaches them first through this one. */
  firstRank: number;
  /** For a member of a cycle, the member by which the barrel enters that. */
  entry?: ChartedFile;
}

/** The folder of the installed package that holds a file. The project's own files all have the empty text. */
export function homeOf(url: string): string {
  return /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(url)?.[0] ?? '';
}

export class Chart {
  readonly barrel: ChartedFile;
  /** In the order in which they run, so the barrel is last. */
  readonly files: ChartedFile[] = [];
  readonly #byURL = new Map<string, ChartedFile>();
  readonly #starred = new Map<ChartedFile, Map<string, string[]> | undefined>();

  constructor(barrel: FileFacts, all: ReadonlyMap<string, FileFacts>, standingOf: (facts: FileFacts) => Standing) {
    const firstRanks = new Map<FileFacts, number>();
    descend(barrel, ({ imports }) => imports.flatMap(({ url }) => all.get(url) ?? []), {
      enter: (facts) => !firstRanks.has(facts) && Boolean(firstRanks.set(facts, this.files.length)),
      leave: (facts) => {
        const file = { facts, rank: this.files.length, firstRank: firstRanks.get(facts) ?? 0, ...standingOf(facts) };
        this.files.push(file);
        this.#byURL.set(facts.url, file);
      },
    });
    this.barrel = this.at(barrel.url);
    for (const cycle of findCycles([this.barrel], (file) => this.importsOf(file))) {
      const [entry] = cycle as [ChartedFile];
      for (const member of cycle) member.entry = entry;
      // Any file of the project may import a member next, and would then be the first to enter the cycle.
      if (!isInstalled(entry.facts.url)) entry.whyRun ??= 'it is part of a cycle';
    }
  }

  has(url: string): boolean {
    return this.#byURL.has(url);
  }

  at(url: string): ChartedFile {
    return this.#byURL.get(url) as ChartedFile;
  }

  importsOf({ facts }: ChartedFile): ChartedFile[] {
    return facts.imports.map(({ url }) => this.at(url));
  }

  /** By each name that a file's stars bring, the stars that do. Undefined if one of them may bring any name. */
  #namesByStars(file: ChartedFile): Map<string, string[]> | undefined {
    if (this.#starred.has(file)) return this.#starred.get(file);
    // A loop of stars finds this entry, and so counts as not known.
    this.#starred.set(file, undefined);
    const byName = new Map<string, string[]>();
    for (const star of new Set(file.facts.stars)) {
      const { ownNames, forwards } = this.at(star).facts;
      const inner = this.#namesByStars(this.at(star));
      if (!ownNames || !inner) return undefined;
      for (const name of new Set([...ownNames, ...forwards.map(([each]) => each), ...inner.keys()])) {
        if (name !== 'default' && name !== '__esModule') append(byName, name, star);
      }
    }
    this.#starred.set(file, byName);
    return byName;
  }

  /** Where a file has a name from: itself, or one other file. Undefined where that is not sure. */
  sourceOf(file: ChartedFile, name: string): Export | 'own' | undefined {
    const { ownNames, forwards } = file.facts;
    const forward = forwards.find(([each]) => each === name);
    if (forward) return forward[1];
    if (!ownNames) return undefined;
    if (ownNames.includes(name)) return 'own';
    const [url, another] = this.#namesByStars(file)?.get(name) ?? [];
    return url !== undefined && another === undefined ? { url, name } : undefined;
  }
}

export class Charts {
  readonly #host: SurveyHost;
  readonly #survey: Survey;
  readonly #claims: Claims;
  readonly #known = new Map<string, Chart | string | undefined>();

  constructor(host: SurveyHost) {
    this.#host = host;
    this.#survey = new Survey(host);
    this.#claims = new Claims(host);
  }

  /** A text is the reason for which the barrel is kept. Undefined for a file that is no barrel, or is not cleared. */
  *of(url: string): Task<Chart | string | undefined> {
    if (!this.#known.has(url)) this.#known.set(url, yield* this.#draw(url));
    return this.#known.get(url);
  }

  #standingOf(facts: FileFacts): Standing {
    const claim = this.#claims.of(facts.url);
    if (!claim) return { whyRun: this.#host.whyKeep?.(facts.url) ?? KEPT.isUnclaimed, touches: [] };
    if (facts.format === 'other') return { whyRun: UNREADABLE, touches: [] };
    if (facts.whyRun !== undefined || claim === 'direct') return { whyRun: facts.whyRun, touches: [] };
    const { effect, touches } = this.#survey.verdictOn(facts);
    return { whyRun: effect, touches };
  }

  *#draw(url: string): Task<Chart | string | undefined> {
    const barrel = this.#claims.of(url) && (yield* this.#survey.factsOf(url));
    if (!barrel || barrel.forwards.length + barrel.stars.length === 0) return undefined;
    const all = new Map([[url, barrel]]);
    for (const facts of all.values()) {
      const isAtHome = homeOf(facts.url) === homeOf(url);
      const hidesImports = facts.format === 'other' || facts.whyRun === UNREADABLE;
      if (isAtHome && hidesImports && !isInstalled(url)) return `what ${facts.url} imports cannot be read`;
      for (const { url: next } of facts.imports) {
        if (all.has(next)) continue;
        // Another package's file that runs anyway takes care of its own imports, and does not lead back here.
        const isLeaf = isInstalled(next) && homeOf(next) !== homeOf(url) && !this.#claims.of(next);
        const leaf: FileFacts = { url: next, format: 'other', imports: [], forwards: [], stars: [] };
        all.set(next, isLeaf ? leaf : yield* this.#survey.factsOf(next));
      }
    }
    return new Chart(barrel, all, (facts) => this.#standingOf(facts));
  }
}
