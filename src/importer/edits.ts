// Words the statements that take the place of an importer's own.
import { exportName } from '../base/quoting.js';
import type { Binding, Edit } from '../model/index.js';
import type { ImportedName, Statement } from '../syntax/index.js';

/** A module to import, and which of a statement's names it has. */
export interface Source {
  /** The specifier in quotes, with any attributes. */
  request: string;
  /** The binding for each final name. Left out when the module has all the names, under those names. */
  bindings?: ReadonlyMap<string, Pick<Binding, 'name'>>;
}

export function replaceSpecifier({ quote, end }: Statement, request: string): Edit {
  return { start: quote, end, text: request };
}

export function replaceStatement({ start, end }: Statement, statements: readonly string[]): Edit {
  return { start, end, text: statements.join('; ') };
}

/** The statements that take names from a module. Where it has none of them, there are none. */
export function takeNames(keyword: Statement['keyword'], names: readonly ImportedName[], source: Source): string[] {
  const { request, bindings } = source;
  const inBraces: string[] = [];
  const statements: string[] = [];
  for (const { name, local } of names) {
    const original = bindings ? bindings.get(name)?.name : name;
    if (original === null) statements.push(`${keyword} * as ${local} from ${request}`);
    else if (original !== undefined) inBraces.push(original === local ? local : `${exportName(original)} as ${local}`);
  }
  return inBraces.length > 0 ? [`${keyword} { ${inBraces.join(', ')} } from ${request}`, ...statements] : statements;
}

/** Takes names from several modules, each of which runs in its turn even if it gives none. */
export function takeFromEach(statement: Statement, names: readonly ImportedName[], sources: readonly Source[]): Edit {
  const [only, second] = sources;
  const keepsNames = ({ name }: ImportedName): boolean => !only?.bindings || only.bindings.get(name)?.name === name;
  if (only && !second && names === statement.values && statement.types.length === 0 && names.every(keepsNames)) {
    return replaceSpecifier(statement, only.request);
  }
  const statements = sources.flatMap((source) => {
    const taken = takeNames(statement.keyword, names, source);
    return taken.length > 0 ? taken : [`import ${source.request}`];
  });
  // The file must stay a module even if nothing is left to import.
  return replaceStatement(statement, statements.length > 0 ? statements : ['export {}']);
}
