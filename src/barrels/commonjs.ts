// Finds the files of a CommonJS barrel that can wait until one of their names is read.
import { addIfNew, append } from '../base/collections.js';
import { descend, findCycles } from '../base/graph.js';
import type { ClearingRules, GraphHost, SourceReader } from '../model/index.js';
import { calledName, children, scopesOf, scriptExports, walk } from '../syntax/index.js';
import type { Node, Program, Reference, ScriptExports, Variable } from '../syntax/index.js';
import { Verdicts } from './effects/verdicts.js';
import { Graph } from './graph.js';
import { Claims } from './rules.js';

/** A file that `require` has loaded, with those that it has required so far, in order. */
export interface LoadedScript {
  url: string;
  children: LoadedScript[];
}

/** A file that can wait, with the names that its source exports. */
export interface WaitingScript {
  request: string;
  url: string;
  names: Set<string>;
}

export type ScriptHost = SourceReader & ClearingRules & Pick<GraphHost, 'listFiles'>;

const PASSES_ON = /^_{1,2}(?:interopRequireDefault|interop_require_default|importDefault)$/;

/** The requests whose exports a file only lists and reads. Any other use could tell a stand-in from the real thing. */
function onlyReadRequests(program: Program): string[] {
  const scopes = scopesOf(program);
  const uses = new Map<Variable | string, Reference[]>();
  for (const use of scopes.all()) {
    const key = use.variable ?? use.name;
    append(uses, key, use);
  }
  const parents = new Map<Node, Node>();
  walk(program, (node) => children(node).every((child) => parents.set(child, node)));
  const onlyReads = ({ node, parent }: Reference): boolean => {
    if (parent.type !== 'MemberExpression') return calledName(parent) === 'keys';
    const outer = parents.get(parent);
    const isValue = /^(?:ReturnStatement|BinaryExpression|ArrowFunctionExpression)$/.test(outer?.type ?? '');
    return parent.object === node && isValue;
  };
  const isOnlyRead = (call: Node): boolean => {
    const outer = parents.get(call);
    if (outer && PASSES_ON.test(calledName(outer) ?? '')) return isOnlyRead(outer);
    if (outer?.type !== 'VariableDeclarator') return calledName(outer) === '__exportStar';
    const variable = scopes.declaredAt(outer.id);
    // A variable that nothing reads stands for an import that is there for its effects.
    return variable?.declarations.length === 1 && uses.get(variable)?.every(onlyReads) === true;
  };
  const verdicts = new Map<string, boolean>();
  for (const { node, parent } of uses.get('require') ?? []) {
    const [request] = parent.type === 'CallExpression' && parent.callee === node ? parent.arguments : [];
    if (request?.type !== 'Literal' || typeof request.value !== 'string') return [];
    verdicts.set(request.value, verdicts.get(request.value) !== false && isOnlyRead(parent));
  }
  return uses.has('eval') ? [] : [...verdicts].flatMap(([request, isSafe]) => (isSafe ? [request] : []));
}

export class ScriptBarrels {
  readonly #host: ScriptHost;
  readonly #graph: Graph;
  readonly #claims: Claims;
  readonly #verdicts: Verdicts;
  readonly #cleared = new Map<string, boolean>();
  readonly #exports = new Map<string, ScriptExports | undefined>();

  constructor(host: ScriptHost) {
    this.#host = host;
    this.#graph = new Graph(host);
    this.#claims = new Claims(host);
    this.#verdicts = new Verdicts(this.#graph);
  }

  #isCleared(url: string): boolean {
    if (!this.#cleared.has(url)) {
      const claim = this.#claims.of(url);
      const isChecked = claim === 'claimed' && !url.endsWith('.json');
      const verdict = isChecked ? this.#verdicts.of(this.#graph.scriptAt(url)).answer : undefined;
      this.#cleared.set(url, claim !== undefined && !verdict?.effect && !verdict?.touches.length);
    }
    return this.#cleared.get(url) === true;
  }

  #exportsOf(url: string): ScriptExports | undefined {
    if (!this.#exports.has(url)) {
      const program = url === '' ? undefined : this.#graph.parse(this.#graph.scriptAt(url));
      this.#exports.set(url, program && scriptExports(program));
    }
    return this.#exports.get(url);
  }

  /** The names of a file, and the files that they come from. Undefined where another run may find other names. */
  #namesOf(start: string): [names: Set<string>, sources: Set<string>] | undefined {
    const names = new Set<string>();
    const sources = new Set([start]);
    for (const url of sources) {
      const own = this.#exportsOf(url);
      if (!own) return undefined;
      for (const name of own.names) if (url === start || name !== 'default') names.add(name);
      for (const request of own.stars) sources.add(this.#host.requireOnDisk?.(request, url) ?? '');
    }
    return [names, sources];
  }

  /**
   * The children that can wait, and all the files behind those. A child that is the first to
   * reach a cycle or an effect loads in its turn, so each cycle is entered where Node enters it.
   */
  plan(barrel: LoadedScript): { waiting: WaitingScript[]; files: string[] } {
    const program = this.#claims.of(barrel.url) && this.#graph.parse(this.#graph.scriptAt(barrel.url));
    const requests = program ? onlyReadRequests(program) : [];
    const found = requests.map((request) => [request, this.#host.requireOnDisk?.(request, barrel.url) ?? ''] as const);
    const candidates = new Set(found.map(([, url]) => url));
    const cycles = candidates.size > 0 ? findCycles([barrel], (script) => script.children) : [];
    const inCycle = new Set(cycles.flat());
    const withBarrel = new Set(cycles.find((cycle) => cycle.includes(barrel)));
    const seen = new Set<LoadedScript>();
    const canWait = new Map<string, Set<string>>();
    const files: string[] = [];
    if (candidates.size > 0) {
      for (const child of barrel.children) {
        if (withBarrel.has(child)) continue;
        const first: LoadedScript[] = [];
        descend(child, (script) => script.children, {
          enter: (script) => addIfNew(seen, script) && Boolean(first.push(script)),
        });
        if (!candidates.has(child.url) || first.some((script) => inCycle.has(script))) continue;
        const [names, sources] = (first.every(({ url }) => this.#isCleared(url)) && this.#namesOf(child.url)) || [];
        if (!names || !sources) continue;
        canWait.set(child.url, names);
        files.push(...sources, ...first.map(({ url }) => url));
      }
    }
    const waiting = found.flatMap(([request, url]) => {
      const names = canWait.get(url);
      return names ? { request, url, names } : [];
    });
    return { waiting, files: [...new Set(files)] };
  }
}
