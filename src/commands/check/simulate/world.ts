// One play of a program's start: which files run, and in what order.
import type { Node } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import type { Edge, Vertex } from '../graph.js';
import { Instance } from './instance.js';
import { hasAwait } from './links.js';
import { globalScope } from './natives.js';
import { runningIn, stop } from './operations.js';
import { Scheduler } from './scheduler.js';
import { importWaitsForStartedFile } from './this-node.js';
import { UNDEFINED, type Fault, type Frame, type Pending, type Run, type Thrown, type Value } from './values.js';

/** The steps that one top-level statement may take before its calls are no longer followed. */
const STATEMENT_STEPS = 20_000;

export interface Stage {
  vertexAt(url: string): Vertex | undefined;
  /** Whether a file leads to a cycle or a top-level await, so that it matters when it runs. */
  matters(url: string): boolean;
  /** Faults to pass over, so that those behind them are found. */
  isPassed(fault: Fault): boolean;
}

export class World {
  readonly scheduler = new Scheduler();
  readonly globals = globalScope();
  main: Instance | undefined;
  /** How many files have begun. */
  begun = 0;
  /** How many have run. */
  progress = 0;
  /** Above zero while files are loaded that the program may not load. */
  doubts = 0;
  hasExited = false;
  readonly #stage: Stage;
  readonly #instances = new Map<string, Instance | undefined>();
  /** ES modules that Node has linked, and those whose cycle it has not left yet, with their depth in its search. */
  readonly #linked = new Set<Instance>();
  readonly #open = new Map<Instance, { index: number; low: number }>();
  /** The first-entered file of each cycle that has been left. Its end is the end of all. */
  readonly #roots = new Map<Instance, Instance>();
  /** The entry, and the files that an `import()` was the first to reach. */
  readonly #started = new Set<Instance>();
  readonly #imports: Array<{ pending: Pending; frame: Frame; edge: Edge }> = [];
  /** The targets of each `import()` that may have been called. */
  readonly #doubtful: Array<[Instance, Instance['entered']]> = [];
  #limit = 0;

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  instanceAt(url: string): Instance | undefined {
    if (!this.#instances.has(url)) {
      const vertex = this.#stage.vertexAt(url);
      this.#instances.set(url, vertex && new Instance(this, vertex));
    }
    return this.#instances.get(url);
  }

  targetOf({ edges }: Vertex, use: Import): Instance | undefined {
    return this.instanceAt(edges.find(({ written }) => written === use)?.to ?? '');
  }

  renewBudget(): void {
    this.#limit = this.scheduler.steps + STATEMENT_STEPS;
  }

  mayFollowCalls(): boolean {
    return this.scheduler.steps < this.#limit;
  }

  isSureOf(fault: Fault): boolean {
    return this.doubts === 0 && !this.scheduler.isRacing && !this.#stage.isPassed(fault);
  }

  /** The imports that Node links and runs before a module. */
  #dependencies({ vertex }: Instance): Array<[Edge, Instance]> {
    const edges =
      vertex.format === 'module' ? vertex.edges.filter(({ eager, written }) => eager && written.how === 'static') : [];
    return edges.flatMap((edge) => {
      const target = this.instanceAt(edge.to);
      return target ? [[edge, target] as [Edge, Instance]] : [];
    });
  }

  /** Links what is new below a module. It gives a module that is running and that a new one imports. */
  #link(root: Instance): Instance | undefined {
    const found = new Set(this.#linked.has(root) ? [] : [root]);
    let running = this.#open.has(root) ? root : undefined;
    for (const instance of found) {
      if (this.#stage.matters(instance.vertex.file.url)) {
        for (const [, next] of this.#dependencies(instance)) {
          if (this.#open.has(next) || next.status === 'running') running ??= next;
          if (!this.#linked.has(next)) found.add(next);
        }
      }
    }
    for (const instance of found) this.#linked.add(instance);
    return running;
  }

  *#finish(instance: Instance): Run {
    try {
      yield instance.runBody();
    } catch (thrown) {
      // CommonJS that has thrown runs again at the next `require`.
      if (instance.vertex.format === 'module') instance.failure = thrown as Thrown;
      else this.#instances.delete(instance.vertex.file.url);
      throw thrown;
    } finally {
      instance.status = 'done';
    }
    return UNDEFINED;
  }

  *#finishAfter(instance: Instance, waits: readonly Pending[]): Run {
    for (const pending of waits) if (!pending.outcome || 'thrown' in pending.outcome) yield pending;
    return yield this.#finish(instance);
  }

  /** Runs a module after its imports, as the language lays down. One that has to wait is left `waiting`. */
  *#evaluate(instance: Instance, entered: Instance['entered']): Run {
    if (instance.failure) throw instance.failure;
    if (instance.status !== 'new') return UNDEFINED;
    const { vertex } = instance;
    Object.assign(instance, { entered, status: 'running' });
    this.begun++;
    if (!this.#stage.matters(vertex.file.url)) return this.#putOff(instance);
    if (vertex.format !== 'module') return yield this.#finish(instance);
    const mark = { index: this.#open.size, low: this.#open.size };
    const waits: Pending[] = [];
    this.#open.set(instance, mark);
    try {
      for (const [by, next] of this.#dependencies(instance)) {
        yield this.#evaluate(next, { by, from: instance });
        mark.low = Math.min(mark.low, this.#open.get(next)?.low ?? Infinity);
        const { finished } = this.#open.has(next) ? next : (this.#roots.get(next) ?? next);
        if (finished) waits.push(Object.assign(finished, { isHandled: true }));
      }
      if (waits.some(({ outcome }) => !outcome || 'thrown' in outcome) || hasAwait(vertex)) {
        instance.status = 'waiting';
        instance.finished = this.scheduler.start(this.#finishAfter(instance, waits));
      } else yield this.#finish(instance);
    } catch (thrown) {
      Object.assign(instance, { failure: thrown, status: 'done' });
      mark.low = mark.index;
      throw thrown;
    } finally {
      if (mark.low === mark.index) {
        for (const member of [...this.#open.keys()].slice(mark.index)) {
          this.#open.delete(member);
          this.#roots.set(member, instance);
        }
      }
    }
    return UNDEFINED;
  }

  #putOff(root: Instance): Value {
    const below = new Set([root]);
    for (const instance of below) {
      Object.assign(instance, { status: 'done', isPutOff: true });
      for (const [, next] of this.#dependencies(instance)) if (next.status === 'new') below.add(next);
    }
    return UNDEFINED;
  }

  /** For `require`, and for the first use of a lazy import. Node refuses an ES module that needs one that is running. */
  *loadNow(frame: Frame, by: Edge, at: Node, name: string): Run {
    const target = this.instanceAt(by.to);
    const from = runningIn(frame);
    if (!target) return UNDEFINED;
    const isRefused = target.vertex.format === 'module' && this.#link(target) !== undefined;

    if (isRefused) {
      return stop(
        frame,
        at,
        { name, home: target.vertex, running: from, through: { vertex: by.from, use: by.written } },
        'reentry',
      );
    }
    return yield this.#evaluate(target, { by, from });
  }

  *loadInDoubt(frame: Frame, by: Edge): Run {
    const target = this.instanceAt(by.to);
    // An `import()` starts only when the files that are running have ended.
    if (target?.status !== 'new' || (by.written.how === 'dynamic' && frame.depth > 0)) return UNDEFINED;
    if (by.written.how === 'dynamic') {
      this.#doubtful.push([target, { by, from: runningIn(frame) }]);
      return UNDEFINED;
    }
    this.doubts++;
    try {
      return yield this.#evaluate(target, { by, from: runningIn(frame) });
    } finally {
      this.doubts--;
    }
  }

  *#import(target: Instance, entered: Instance['entered']): Run {
    this.#link(target);
    if (target.status === 'new') this.#started.add(target);
    yield this.#evaluate(target, entered);
    const { finished } = this.#roots.get(target) ?? target;
    return finished && (this.#started.has(target) || importWaitsForStartedFile()) ? yield finished : UNDEFINED;
  }

  importLater(frame: Frame, edges: readonly Edge[], namespace: Value): Pending {
    const run = function* (this: World): Run {
      yield this.scheduler.waitForFiles();
      this.doubts++;
      for (const [target, entered] of this.#doubtful.splice(0)) {
        this.scheduler.start(this.#import(target, entered)).isHandled = true;
      }
      this.doubts--;
      for (const by of edges) {
        const target = this.instanceAt(by.to);
        const isLazy = by.from.plans.get(by.written)?.[0]?.modules[0]?.bound.lazy !== undefined;
        if (target && !isLazy) yield this.#import(target, { by, from: runningIn(frame) });
      }
      return namespace;
    };
    const pending = this.scheduler.start(run.call(this));
    if (edges[0]) this.#imports.push({ pending, frame, edge: edges[0] });
    return pending;
  }

  /** An `import()` that waits for a file which waits for it. */
  #deadlock(): Fault | undefined {
    const { frame, edge } = this.#imports.findLast(({ pending }) => !pending.outcome && pending.isHandled) ?? {};
    const home = edge && this.instanceAt(edge.to);
    if (!frame || !edge || !home) return undefined;
    const { from: vertex, written: use } = edge;
    const fault: Fault = {
      kind: 'deadlock',
      name: use.written,
      home: home.vertex,
      running: runningIn(frame),
      vertex,
      offset: use.offset,
      through: { vertex, use },
    };
    return this.#stage.isPassed(fault) ? undefined : fault;
  }

  /** Starts a file, and plays until nothing is left to run. It gives what would stop the program. */
  play(url: string, entered?: Instance['entered']): Fault | undefined {
    const target = this.instanceAt(url);
    if (!target || this.hasExited) return undefined;
    this.main ??= target;
    const { rejected } = this.scheduler;
    const first = rejected.length;
    const faultOf = ({ outcome, isHandled }: Pending): Fault | undefined =>
      !isHandled && outcome && 'thrown' in outcome ? outcome.thrown.fault : undefined;
    const fault = (): Fault | undefined => rejected.slice(first).map(faultOf).find(Boolean);
    const whole = this.scheduler.start(this.#import(target, entered));
    this.scheduler.drain(() => this.hasExited || fault() !== undefined);
    return fault() ?? (whole.outcome || this.hasExited ? undefined : this.#deadlock());
  }

  /** The imports of files that have run whose targets have not. */
  unloaded(): Array<NonNullable<Instance['entered']>> {
    const loaded = [...this.#instances.values()].filter((each): each is Instance => each?.status === 'done');
    const isNew = ({ to }: Edge): boolean => this.#stage.matters(to) && this.instanceAt(to)?.status === 'new';
    return loaded.flatMap((from) => from.vertex.edges.filter(isNew).map((by) => ({ by, from })));
  }
}
