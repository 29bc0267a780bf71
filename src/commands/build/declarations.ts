// Takes the specs out of the `.d.ts` files of a build, so that a consumer needs no declarations for them.
import { ImportSpecError, quote } from '../../base/errors.js';
import { ownPath } from '../../base/own-files.js';
import { literal } from '../../base/quoting.js';
import { GENERATED_HEADER, Queries, wordFor } from '../../compiler/index.js';
import { Disk } from '../../disk/disk.js';
import { readText } from '../../disk/files.js';
import { diskHost } from '../../hosts/disk-host.js';
import type { Edit, File } from '../../model/index.js';
import { endOfString, importedName, isErased, keyName, mentions, walk } from '../../syntax/index.js';
import type { Node, Program } from '../../syntax/index.js';
import { locationOf, type Findings } from '../findings.js';
import { readSourceFile, type Import, type Reading, type SourceFile } from '../source-file.js';
import { nameFrom } from '../types/declarations.js';
import { declareModule, offersAll, type Declaring } from '../types/declare-module.js';
import { Entries, type Entry } from '../types/entries.js';
import { Typings } from '../types/typings.js';
import { compiledSpecifier, type Naming } from './naming.js';

const MENU_TYPES = /^(?:ExportMenu|GeneratorContext|ImportContext)$/;

/** A star stands for the whole module. */
function namesTakenFrom(program: Program, specifier: string): string[] {
  const names: string[] = [];
  walk(program, (node) => {
    if (!('source' in node) || node.source?.type !== 'Literal' || node.source.value !== specifier) return true;
    if (node.type === 'TSImportType') names.push(keyName(node.qualifier ?? node) ?? '*');
    else if (node.type === 'ImportDeclaration') names.push(...node.specifiers.map((each) => importedName(each) ?? '*'));
    else names.push('*');
    return true;
  });
  return names;
}

/** Whether an export's declaration has a name in one of its types. */
function mentionsInSignature({ body }: Program, name: string): boolean {
  let found = false;
  for (const statement of body.filter(({ type }) => type.startsWith('Export'))) {
    walk(statement, (node) => {
      const type = isErased(node) ? node : 'superClass' in node && node.superClass;
      found ||= Boolean(type) && mentions(type as Node, name);
      return node.type !== 'BlockStatement' && type !== node;
    });
  }
  return found;
}

export class DeclarationEditor {
  readonly #naming: Pick<Naming, 'addBeside'>;
  readonly #reading: Reading;
  readonly #typings: Typings;

  constructor(naming: Pick<Naming, 'addBeside'>, findings: Findings) {
    const host = diskHost({ typescript: true, declarations: true });
    const resolve: typeof host.resolve = (specifier, base, attributes) =>
      host.resolve(compiledSpecifier(specifier, base), base, attributes);
    this.#naming = naming;
    this.#reading = {
      disk: new Disk(),
      queries: new Queries({ ...host, resolve, prefersOxc: true }),
      optionsFor: () => ({}),
      findings,
    };
    this.#typings = new Typings(this.#reading.queries, { path: '', options: { noImplicitAny: false } }, []);
  }

  /** The target itself where the spec changes no name and no type, and else a declaration file beside the importer. */
  #specifierFor(file: SourceFile, entry: Entry): string {
    const { queries } = this.#reading;
    const name: Declaring['name'] = (module, written) => nameFrom(queries, file.url, module, written);
    const declaring: Declaring = { queries, typings: this.#typings, isAmbient: false, name };
    const { target, spec } = entry.plan.selection;
    const isNamed = entry.uses.every(
      ({ use: { statement } }) => statement && !statement.star && statement.namespace === undefined,
    );
    const isUnchanged = [...entry.names].every(
      ([as, { binding, planned }]) =>
        as === binding.name &&
        planned.target.module === target.module &&
        /^(?:export|property)$/.test(binding.kind) &&
        target.module.format !== 'json',
    );
    if (isUnchanged && (isNamed || (offersAll(declaring, entry) && !entry.plan.selection.menu))) {
      return name(target.module, spec.target).specifier;
    }
    const text = `${[GENERATED_HEADER, ...declareModule(declaring, entry)].join('\n')}\n`;
    return this.#addBeside(file, wordFor(entry.written), text);
  }

  /** For a tool that bundles declarations: what a specifier in the declarations of a source file has to become. */
  replacementIn(url: string, written: string): string | undefined {
    const { queries } = this.#reading;
    const file = readSourceFile(url, this.#reading);
    if (file && written === 'importspec') return this.#copyOfOwnTypes(file, true);
    const entries = new Entries(queries);
    let entry: Entry | undefined;
    for (const use of file?.imports.filter((each) => each.written === written) ?? []) {
      const added = file && use.located && entries.add({ file, use, owner: 'project' }, use.located);
      const bare = added && use.statement?.bare ? queries.bareNames(file)(added.plan) : [];
      const lost = bare.find((name) => file && mentionsInSignature(file.parsed.program, name));
      if (lost !== undefined) {
        const problem = `Bundled declarations would lose the type ${quote(lost)} of a bare import. Put it in braces.`;
        throw new ImportSpecError('UNSUPPORTED', problem, { specifier: written, importer: url });
      }
      entry = added?.entry;
    }
    return file && entry && this.#specifierFor(file, entry);
  }

  editsOf({ url }: File): Edit[] {
    const { queries, findings } = this.#reading;
    const file = readSourceFile(url, this.#reading);
    if (!file) return [];
    const entries = new Entries(queries);
    const declare = queries.bareNames(file);
    const found: Array<[use: Import, entry: Entry, declared: string[]]> = [];
    for (const use of file.imports) {
      try {
        const added = use.located && entries.add({ file, use, owner: 'project' }, use.located);
        // The names of a bare import were globals to tsc, and its output may mention them.
        const declared = added && use.statement?.bare ? declare(added.plan) : [];
        if (added) found.push([use, added.entry, declared.filter((name) => mentions(file.parsed.program, name))]);
      } catch (error) {
        findings.addThrown(locationOf(file, use.offset), error);
      }
    }
    const specs = found.map(([{ offset }, entry, declared]) => {
      const names = declared.length > 0 ? `{ ${declared.join(', ')} } from ` : '';
      return {
        start: offset,
        end: endOfString(file.source, offset),
        text: names + literal(this.#specifierFor(file, entry)),
      };
    });
    return [...specs, ...this.#withoutOwnTypes(file)];
  }

  /** A file that uses the library needs importspec in any case. One that has only the types of a menu gets a copy of those. */
  #copyOfOwnTypes(file: SourceFile, mayInfer = false): string | undefined {
    const names = namesTakenFrom(file.parsed.program, 'importspec');
    if ((names.length === 0 && !mayInfer) || !names.every((name) => MENU_TYPES.test(name))) return undefined;
    const types = readText(ownPath('dist', 'types', 'src', 'api', 'menu-types.d.ts'));
    return this.#addBeside(file, 'menu', `${GENERATED_HEADER}\n${types}`);
  }

  #withoutOwnTypes(file: SourceFile): Edit[] {
    const copy = this.#copyOfOwnTypes(file);
    const uses = file.imports.filter(({ written }) => copy && written === 'importspec');
    return uses.map(({ offset }) => ({ start: offset, end: endOfString(file.source, offset), text: literal(copy) }));
  }

  #addBeside({ url }: File, word: string, text: string): string {
    const kind = /\.d\.([cm]?)ts$/.exec(url)?.[1] ?? '';
    return this.#naming.addBeside(url, [word], `.d.${kind}ts`, text).replace(/\.d\.[cm]?ts$/, `.${kind}js`);
  }
}
