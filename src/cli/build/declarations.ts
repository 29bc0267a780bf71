// Takes the specs out of the `.d.ts` files of a build, so that a consumer needs no declarations for them.
import { runSync } from '../../base/task.js';
import { Compiler } from '../../compiler/compiler.js';
import { GENERATED_HEADER, wordFor } from '../../emit/readable.js';
import { literal } from '../../emit/syntax.js';
import { diskHost } from '../../hosts/disk-host.js';
import { BareScope } from '../../importer/bare.js';
import type { Edit } from '../../importer/edits.js';
import type { File } from '../../importer/lazy-uses.js';
import { locationOf, type Findings } from '../findings.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from '../source-file.js';
import { nameFrom } from '../types/declarations.js';
import { declareModule, offersAll, type Declaring } from '../types/declare-module.js';
import { Entries, type Entry } from '../types/entries.js';
import { Typings } from '../types/typings.js';
import { compiledSpecifier, type Naming } from './naming.js';

function endOfString(source: string, offset: number): number {
  const quote = source.charAt(offset);
  let at = offset + 1;
  while (at < source.length && source[at] !== quote) at += source[at] === '\\' ? 2 : 1;
  return at + 1;
}

export class DeclarationEditor {
  readonly #naming: Naming;
  readonly #reading: Reading;
  readonly #typings = new Typings({ path: '', options: { noImplicitAny: false } }, []);

  constructor(naming: Naming, findings: Findings) {
    const compiler = new Compiler();
    const host = diskHost({ typescript: true, declarations: true });
    const resolve: typeof host.resolve = (specifier, base, attributes) =>
      host.resolve(compiledSpecifier(specifier, base), base, attributes);
    this.#naming = naming;
    this.#reading = { compiler, context: compiler.context({ ...host, resolve }), optionsFor: () => ({}), findings };
  }

  /** The target itself where the spec changes no name and no type, and else a declaration file beside the importer. */
  #specifierFor(file: SourceFile, entry: Entry): string {
    const { context } = this.#reading;
    const name: Declaring['name'] = (module, written) => nameFrom(context, file.url, module, written);
    const declaring: Declaring = { context, typings: this.#typings, isAmbient: false, name };
    const { target, spec } = entry.plan.selection;
    const isNamed = entry.uses.every(
      ({ use: { statement } }) => statement && !statement.star && statement.namespace === undefined,
    );
    const isPlain = [...entry.names].every(
      ([as, { binding, planned }]) =>
        as === binding.name &&
        planned.target.module === target.module &&
        /^(?:export|property)$/.test(binding.kind) &&
        target.module.format !== 'json',
    );
    if (isPlain && (isNamed || (offersAll(declaring, entry) && !entry.plan.selection.menu)))
      return name(target.module, spec.target).specifier;
    const kind = /\.d\.([cm]?)ts$/.exec(file.url)?.[1] ?? '';
    const text = `${[GENERATED_HEADER, ...declareModule(declaring, entry)].join('\n')}\n`;
    return this.#naming
      .addBeside(file.url, [wordFor(entry.written)], `.d.${kind}ts`, text)
      .replace(/\.d\.[cm]?ts$/, `.${kind}js`);
  }

  editsOf({ url }: File): Edit[] {
    const { context, findings } = this.#reading;
    const file = readSourceFile(url, this.#reading);
    if (!file) return [];
    const entries = new Entries(context);
    const scope = new BareScope(context, url, file.source);
    const found: Array<[use: Import, entry: Entry, declared: string[]]> = [];
    for (const use of file.imports) {
      try {
        const added = use.located && entries.add({ file, use, isForeign: false }, use.located);
        // The names of a bare import were globals to tsc, and its output may mention them.
        const declared = added && use.statement?.bare ? runSync(scope.declare(added.plan)) : [];
        if (added)
          found.push([
            use,
            added.entry,
            declared.filter((name) => file.source.split(name).length > use.written.split(name).length),
          ]);
      } catch (error) {
        findings.addThrown(locationOf(file, use.offset), error);
      }
    }
    return found.map(([{ offset }, entry, declared]) => {
      const names = declared.length > 0 ? `{ ${declared.join(', ')} } from ` : '';
      return {
        start: offset,
        end: endOfString(file.source, offset),
        text: names + literal(this.#specifierFor(file, entry)),
      };
    });
  }
}
