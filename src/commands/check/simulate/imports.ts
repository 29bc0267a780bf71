// What an import gives: through re-exports, specs, and the edges between ES modules and CommonJS.
import { addIfNew } from '../../../base/collections.js';
import type { Binding, BoundModule } from '../../../model/index.js';
import type { Node } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import type { Instance } from './instance.js';
import { linksOf, type Source } from './links.js';
import { getProperty, lacking, readCell, runningIn, stop } from './operations.js';
import { just, thing, UNKNOWN, type Cell, type Early, type Frame, type Run, type Value } from './values.js';

/** Where a name ends: in a variable, in the exports of CommonJS, or in something that the runtime supplies. */
type End =
  | { cell: Cell; owner: Instance }
  | { commonJS: Instance; name: string }
  | { importer: Instance; use: Import; name: string | null; bound?: BoundModule; binding?: Binding };

/** Follows a name. `lazily` stops at a lazy import, which must run its target first. */
function follow(importer: Instance, { use, name }: Source, seen: Set<unknown>, lazily = true): End | undefined {
  const { world, vertex } = importer;
  if (name === null || (use.isDeferred && lazily)) return { importer, use, name };
  if (!use.located) return followExport(world.targetOf(vertex, use), name, seen);
  for (const { bound } of vertex.plans.get(use)?.flatMap(({ modules }) => modules) ?? []) {
    const binding = bound.bindings.find(({ as }) => as === name);
    if (!binding) continue;
    const isPlain = (binding.kind === 'export' || binding.kind === 'property') && !(lazily && bound.lazy !== undefined);
    if (!isPlain) return { importer, use, name, bound, binding };
    return binding.name === null ? undefined : followExport(world.instanceAt(bound.target), binding.name, seen);
  }
  // A star that filters nothing has no plan.
  return use.statement?.star ? followExport(world.targetOf(vertex, use), name, seen) : undefined;
}

export function followExport(owner: Instance | undefined, name: string, seen = new Set<unknown>()): End | undefined {
  if (!owner || !addIfNew(seen, `${name}\0${owner.vertex.file.url}`)) return undefined;
  if (owner.vertex.format === 'commonjs') return { commonJS: owner, name };
  const { exported, imported, stars } = linksOf(owner.vertex);
  const entry = exported.get(name);
  const source = typeof entry === 'string' ? imported.get(entry) : entry;
  if (source) return follow(owner, source, seen);
  const cell = typeof entry === 'string' ? owner.scope().cells.get(entry) : undefined;
  if (entry !== undefined || name === 'default') return cell && { cell, owner };
  const ends = stars.map((use) => follow(owner, { use, name }, seen));
  return ends.find((end) => end && !('commonJS' in end)) ?? ends.find(Boolean);
}

export function declarationOf(importer: Instance, source: Source): Node | undefined {
  const end = follow(importer, source, new Set(), false);
  return end && 'cell' in end ? end.cell.node : undefined;
}

/** tsc writes the members of a const enum in the place of their uses. */
export function isInlined({ vertex }: Instance, declaration: Node | undefined): boolean {
  return declaration?.type === 'TSEnumDeclaration' && declaration.const && vertex.file.inlinesEnums;
}

export function namespaceOf(importer: Instance, use: Import): Value {
  const lookUp = function* (frame: Frame, name: string, at: Node): Run {
    const value = yield readImport(frame, importer, { use, name }, at);
    const isLazy = use.isDeferred || importer.vertex.plans.get(use)?.[0]?.modules[0]?.bound.lazy !== undefined;
    return isLazy && value.kind === 'object' && value.real ? yield value.real(frame, at) : value;
  };
  const target = use.located || use.isDeferred ? undefined : importer.world.targetOf(importer.vertex, use)?.vertex;
  const names = target?.format === 'module' && !target.file.options ? [...linksOf(target).exported.keys()] : [];
  return thing({ lookUp, names, isOpen: true });
}

/** A spec refuses a name that a cycle has kept out of the exports, where a plain `require` gives undefined. */
function* readProperty(frame: Frame, owner: Instance, name: string, at: Node, through: Early['through']): Run {
  const exports = owner.exports();
  const value = yield getProperty(frame, exports, name, at);
  const isAbsent = value.kind === 'primitive' && exports.kind === 'object' && !exports.cells.has(name);
  if (!isAbsent || !through?.use.located || name === 'default') return value;
  const early = owner.status === 'done' ? lacking(exports, name) : { name, home: owner.vertex };
  return early ? stop(frame, at, { ...early, running: runningIn(frame), through }) : value;
}

function* readEnd(frame: Frame, end: End | undefined, name: string, at: Node, through: Early['through']): Run {
  if (!end) return UNKNOWN;
  if ('importer' in end) {
    return end.name === null ? namespaceOf(end.importer, end.use) : standIn(frame, end, name, through);
  }
  const owner = 'cell' in end ? end.owner : end.commonJS;
  yield owner.catchUp();
  if (owner.vertex.format !== 'module') {
    const isWhole = name === 'default' && frame.instance.vertex.format === 'module';
    return isWhole ? owner.exports() : yield readProperty(frame, owner, 'name' in end ? end.name : name, at, through);
  }
  return 'cell' in end ? yield readCell(frame, end.cell, name, at, through) : UNKNOWN;
}

/** A lazy name, or one that is generated when its target has run. */
function standIn(
  reader: Frame,
  end: Extract<End, { importer: Instance }>,
  name: string,
  through: Early['through'],
): Value {
  const { importer, use, bound, binding } = end;
  const { world, vertex } = importer;
  const target = bound ? world.instanceAt(bound.target) : world.targetOf(vertex, use);
  const isLazy = use.isDeferred || bound?.lazy !== undefined;
  const isReady = (): boolean => {
    const held = bound?.holder && !bound.holder.hoisted ? followExport(target, bound.holder.name) : undefined;
    return !target || target.status === 'done' || target.isPutOff || Boolean(held && 'cell' in held && held.cell.value);
  };
  if (!target || (!isLazy && isReady())) return UNKNOWN;
  function* real(frame: Frame, at: Node): Run {
    const edges = isLazy ? vertex.edges.filter(({ written }) => written === use) : [];
    for (const edge of edges) yield world.loadNow(frame, edge, at, name);
    if (!binding || binding.kind === 'export' || binding.kind === 'property') {
      return yield readEnd(frame, follow(importer, { use, name: end.name }, new Set(), false), name, at, through);
    }
    return isReady() || !target
      ? UNKNOWN
      : stop(frame, at, { name, home: target.vertex, running: runningIn(reader), through });
  }
  return thing({ real, isOpen: true });
}

export function readImport(frame: Frame, importer: Instance, source: Source, at: Node): Run {
  if (source.use.how === 'type') return just(UNKNOWN);
  const end = follow(importer, source, new Set());
  if (isInlined(importer, end && 'cell' in end ? end.cell.node : undefined)) return just(UNKNOWN);
  return readEnd(frame, end, source.name ?? '', at, { vertex: importer.vertex, use: source.use });
}
