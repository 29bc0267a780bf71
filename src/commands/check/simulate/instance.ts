// One file in one play.
import { namesInCode, type Node, type Reference } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import type { Edge, Vertex } from '../graph.js';
import { CompiledLinks } from './compiled.js';
import { escape } from './doubt.js';
import { evaluate } from './expressions.js';
import { makeFunction } from './functions.js';
import { declarationOf, namespaceOf, readImport } from './imports.js';
import { DEFAULT, linksOf } from './links.js';
import { runningIn, setProperty } from './operations.js';
import { hoist } from './patterns.js';
import { run, runAll } from './statements.js';
import { just, thing, Thrown, UNDEFINED, UNKNOWN } from './values.js';
import type { Frame, Pending, Run, Scope, Thing, Value } from './values.js';
import type { World } from './world.js';

export class Instance {
  readonly world: World;
  readonly vertex: Vertex;
  /** `waiting` is an ES module whose body is held up by a top-level await, its own or another's. */
  status: 'new' | 'running' | 'waiting' | 'done' = 'new';
  /** The import by which it was first reached, and the file that was running then. */
  entered: { by: Edge; from: Instance } | undefined;
  /** It leads to no cycle, so it is played only if a value of its is needed. */
  isPutOff = false;
  /** Settles when an ES module that is waiting has run. */
  finished: Pending | undefined;
  failure: Thrown | undefined;
  readonly #module: Thing = thing();
  readonly #firstExports: Thing = thing();
  #compiled: CompiledLinks | undefined;
  #frame: Frame | undefined;

  constructor(world: World, vertex: Vertex) {
    this.world = world;
    this.vertex = vertex;
    this.#module.cells.set('exports', { value: this.#firstExports });
    this.#module.isOpen = true;
  }

  exports(): Value {
    const cell = this.#module.cells.get('exports');
    return cell?.value && !cell.isVolatile ? cell.value : UNKNOWN;
  }

  scope(): Scope {
    return this.#topFrame().scope;
  }

  #topFrame(): Frame {
    if (this.#frame) return this.#frame;
    const { format, file } = this.vertex;
    const { program } = file.parsed;
    const scope: Scope = { cells: new Map(), parent: format === 'module' ? this.world.globals : this.#wrapperScope() };
    const frame = (this.#frame = {
      instance: this,
      scope,
      self: format === 'module' ? UNDEFINED : this.#firstExports,
      depth: 0,
    });
    hoist(frame, program.body, program);
    for (const node of program.body) {
      if (
        node.type !== 'ExportDefaultDeclaration' ||
        ('id' in node.declaration && node.declaration.id && node.declaration.type.endsWith('Declaration'))
      ) {
        continue;
      }
      const { declaration } = node;
      scope.cells.set(DEFAULT, {
        node: declaration,
        value: declaration.type === 'FunctionDeclaration' ? makeFunction(frame, declaration) : undefined,
      });
    }
    for (const cell of scope.cells.values()) cell.home = this;
    const compiled = (this.#compiled = format === 'compiled' ? new CompiledLinks(this, this.#firstExports) : undefined);
    for (const [local, source] of linksOf(this.vertex).imported) {
      scope.cells.set(local, {
        get: (reader, at) => compiled?.read(reader, source, at) ?? readImport(reader, this, source, at),
      });
    }
    return frame;
  }

  #wrapperScope(): Scope {
    const require = thing({
      isOpen: true,
      lookUp: (_, name) => just(name === 'main' && this.world.main ? this.world.main.#module : UNKNOWN),
    });
    require.invoke = () => just(UNKNOWN);
    const values = { module: this.#module, exports: this.#firstExports, require };
    return {
      cells: new Map(Object.entries(values).map(([name, value]) => [name, { value }])),
      parent: this.world.globals,
    };
  }

  /** Runs its statements. An exception that is no fault may be the play's own mistake, so the program goes on. */
  *runBody(): Run {
    const frame = this.#topFrame();
    this.#compiled?.declare();
    try {
      if (this.vertex.file.parsed.error) throw new Thrown();
      yield runAll(frame, this.vertex.file.parsed.program.body);
    } catch (thrown) {
      if (!(thrown instanceof Thrown) || thrown.fault || this.world.hasExited) throw thrown;
      escape(this.#module);
    }
    for (const cell of frame.scope.cells.values()) {
      if (!cell.get) cell.value ??= cell.isBlankAtFirst ? UNDEFINED : UNKNOWN;
    }
    this.world.progress++;
    return UNDEFINED;
  }

  /** Plays it now if that was put off. */
  *catchUp(): Run {
    if (!this.isPutOff) return UNDEFINED;
    this.isPutOff = false;
    this.world.progress--;
    return yield this.runBody();
  }

  declarationOfImport(local: string, member: string | undefined): Node | undefined {
    const source = linksOf(this.vertex).imported.get(local);
    return source && declarationOf(this, { use: source.use, name: source.name ?? member ?? null });
  }

  usesInCode(name: string): boolean {
    const { program } = this.vertex.file.parsed;
    const aliases = program.body.filter((node) => node.type === 'TSImportEqualsDeclaration');
    const counts = ({ node }: Reference): boolean =>
      !aliases.some(({ start, end }) => start <= node.start && node.end <= end);
    return namesInCode(program, false, counts).sure.has(name);
  }

  /** An `import` or `export` statement. */
  *runLink(frame: Frame, node: Node): Run {
    const use = 'source' in node && node.source ? linksOf(this.vertex).uses.get(node.source.start) : undefined;
    if (use) return this.#compiled && use.how !== 'type' ? yield this.#compiled.run(frame, node, use) : UNDEFINED;
    if (node.type === 'TSExportAssignment') {
      return yield setProperty(frame, this.#module, 'exports', yield evaluate(frame, node.expression), node);
    }
    const declaration = 'declaration' in node ? (node.declaration as Node | null) : null;
    const value = !declaration
      ? UNDEFINED
      : yield (/Declaration$|^TSDeclare/.test(declaration.type) ? run : evaluate)(frame, declaration);
    const cell = node.type === 'ExportDefaultDeclaration' ? frame.scope.cells.get(DEFAULT) : undefined;
    if (cell && cell.node === declaration) cell.value ??= value;
    return UNDEFINED;
  }

  *require(frame: Frame, use: Import, at: Node): Run {
    const edges = this.vertex.edges.filter(({ written }) => written === use);
    const isLazy = this.vertex.plans.get(use)?.[0]?.modules[0]?.bound.lazy !== undefined;
    if (!isLazy) {
      for (const edge of edges) yield this.world.loadNow(frame, edge, at, use.written);
    }
    const target = this.world.targetOf(this.vertex, use);
    if (!target || use.located || target.vertex.format === 'module') return target ? namespaceOf(this, use) : UNKNOWN;
    yield target.catchUp();
    const exports = target.exports();
    const isCopy = exports.kind === 'object' && exports.unfinished && exports.unfinished.owner !== target;
    if (exports.kind === 'object' && target.status !== 'done' && !isCopy) {
      exports.unfinished = {
        home: target.vertex,
        owner: target,
        running: runningIn(frame),
        through: { vertex: this.vertex, use },
      };
    }
    return exports;
  }

  /** Undefined for a call that names no file. */
  requireAt(frame: Frame, node: Node): Run | undefined {
    const argument = node.type === 'CallExpression' ? node.arguments[0] : (node as { expression?: Node }).expression;
    const use = argument && linksOf(this.vertex).uses.get(argument.start);
    return use && this.require(frame, use, node);
  }

  importAt(frame: Frame, node: Node & { type: 'ImportExpression' }): Value {
    const use = linksOf(this.vertex).uses.get(node.source.start);
    if (!use || !this.world.targetOf(this.vertex, use)) return UNKNOWN;
    return thing({
      promise: this.world.importLater(
        frame,
        this.vertex.edges.filter(({ written }) => written === use),
        namespaceOf(this, use),
      ),
    });
  }

  /** Loads what some code that may or may not run would, and reports nothing of it. */
  *loadInDoubt(frame: Frame, { start, end }: Node): Run {
    for (const edge of this.vertex.edges) {
      const { offset, how } = edge.written;
      if (offset < start || offset >= end || (how !== 'require' && how !== 'dynamic')) continue;
      yield this.world.loadInDoubt(frame, edge);
    }
    return UNDEFINED;
  }
}
