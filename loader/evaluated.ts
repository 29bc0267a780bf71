// Source that is given to `node -e`, on standard input or to a worker as text never passes the load hook, so it cannot
// be edited. Its static imports come to the resolve hook as an `import()` would.
import { isBuiltin } from 'node:module';
import { ImportSpecError } from '../src/base/errors.js';
import { parseSpec } from '../src/compiler/index.js';
import type { SpecImport } from '../src/model/index.js';
import { isStatic, lex, parseSkimmed, readStatement, scopesOf, wantedBy } from '../src/syntax/index.js';

/** Without such a name, a bare import is there only for its effects. `node -e` makes a global of each built-in module. */
function hasUndeclaredName(source: string): boolean {
  const program = parseSkimmed({ text: source, bodies: [] }, true);
  const uses = program ? scopesOf(program).all() : [];
  return uses.some(
    ({ name, variable }) => !variable && !(name in globalThis) && !isBuiltin(name) && name !== 'arguments',
  );
}

/** Says what such an import wants, as far as that can be known and served. */
export function asEvaluated(request: SpecImport, written: string, source: string | undefined): SpecImport {
  // In a script, `import()` must give a real namespace, which a lazy one is not.
  const name = /[^/]*$/.exec(request.importer)?.[0].replace(/%5B/, '[').replace(/%5D/, ']') ?? '';
  if (/^(?:\[(?:eval|stdin|worker%20eval)\]|repl)$/.test(name)) return { ...request, eager: true };
  // Only ES modules have static imports, and Node numbers those.
  if (!/^\[eval\d+\]$/.test(name)) return request;
  const entries = lex(source ?? '')?.imports.filter(isStatic) ?? [];
  const statements = entries
    .filter(({ specifier }) => specifier === written)
    .map((entry) => readStatement(source ?? '', entry));
  if (source !== undefined && statements.length === 0) return request;
  const list = parseSpec(request.specifier)?.list ?? [];
  if (statements.some(({ bare }) => bare) && (list.length > 0 || hasUndeclaredName(source ?? ''))) {
    const problem = 'A bare import cannot declare names in code that has no file. Put them in braces.';
    throw new ImportSpecError('UNSUPPORTED', problem);
  }
  // A lazy namespace and the check of a stand-in's uses both need the file.
  return { ...request, eager: true, ...(source !== undefined && { wanted: wantedBy(statements) }) };
}
