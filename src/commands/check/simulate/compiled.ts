// An ES module as tsc compiles it to CommonJS: each import is a `require` in its place, and each use reads a property.
import { keyName, type Node } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import { declarationOf, isInlined } from './imports.js';
import type { Instance } from './instance.js';
import { linksOf, type Source } from './links.js';
import { blank, getProperty, lacking, readCell, runningIn } from './operations.js';
import { primitive, thing, UNDEFINED, UNKNOWN, type Cell, type Frame, type Run, type Thing } from './values.js';

export class CompiledLinks {
  readonly #instance: Instance;
  readonly #exports: Thing;
  /** The variable that holds what each import has required. */
  readonly #required = new Map<Import, Cell>();

  constructor(instance: Instance, exports: Thing) {
    this.#instance = instance;
    this.#exports = exports;
  }

  *read(frame: Frame, { use, name }: Source, at: Node): Run {
    const instance = this.#instance;
    const node = name === null ? undefined : declarationOf(instance, { use, name });
    // Re-exports may lead in a circle.
    if (use.how === 'type' || isInlined(instance, node) || frame.depth > 200) return UNKNOWN;
    // Each name of a namespace is read as one in braces would be.
    if (name === null && at.type === 'Identifier' && instance.vertex.file.source[at.end] === '.') {
      return thing({
        isOpen: true,
        lookUp: (reader, member, where) => this.read(reader, { use, name: member }, where),
      });
    }
    const module = yield readCell(frame, this.#required.get(use) ?? { home: instance }, name ?? use.written, at);
    const isWhole =
      name === null ||
      (name === 'default' && module.kind === 'object' && !module.cells.has('__esModule') && !module.lookUp);
    const value = isWhole ? module : yield getProperty({ ...frame, depth: frame.depth + 1 }, module, name, at);
    return value.kind === 'primitive' && value.early
      ? { ...value, early: { ...value.early, through: { vertex: instance.vertex, use } } }
      : value;
  }

  /** The first lines of the compiled file, which name every export. */
  declare(): void {
    const instance = this.#instance;
    const { exported, imported } = linksOf(instance.vertex);
    const { cells } = this.#exports;
    cells.set('__esModule', { value: primitive(true) });
    for (const [name, entry] of exported) {
      const source = typeof entry === 'string' ? imported.get(entry) : entry;
      const cell = typeof entry === 'string' ? instance.scope().cells.get(entry) : undefined;
      // An exported variable lives in the exports alone.
      if (cell?.node?.type === 'VariableDeclarator' && entry === name) cell.isBlankAtFirst = true;
      const isSet = (): boolean =>
        source ? this.#required.has(source.use) || source.use.how === 'type' : !cell || cell.value !== undefined;
      const read = (frame: Frame, at: Node): Run =>
        source ? this.read(frame, source, at) : readCell(frame, cell ?? { value: UNKNOWN }, name, at);
      cells.set(name, {
        *get(frame, at) {
          return isSet()
            ? yield read(frame, at)
            : blank(frame, { name, home: instance.vertex, running: runningIn(frame) });
        },
      });
    }
  }

  /** A star copies the names that its target has by then. */
  *run(frame: Frame, node: Node, use: Import): Run {
    const value = yield this.#instance.require(frame, use, node);
    this.#required.set(use, { value });
    if (node.type !== 'ExportAllDeclaration' || keyName(node.exported ?? node) !== undefined) return UNDEFINED;
    const exports = this.#exports;
    if (value.kind !== 'object' || value.isOpen) exports.isOpen = true;
    if (value.kind === 'object') {
      for (const key of value.cells.keys()) {
        if (key !== 'default' && !exports.cells.has(key)) {
          exports.cells.set(key, { get: (reader, at) => getProperty(reader, value, key, at) });
        }
      }
    }
    // What the target adds later never arrives here.
    if (value.kind === 'object' && lacking(value, '')) exports.unfinished = value.unfinished;
    return UNDEFINED;
  }
}
