import { ImportSpecError, quote, suggest } from '../errors.js';
import { hasMember } from '../members.js';
import type { Part } from '../part.js';
import type { Namespace } from './load.js';

function isWhole({ format, compiled, required }: Part, name: string): boolean {
  // Between two files that are both compiled from ESM, the default is the one that the target wrote.
  if (name === 'default') return !(compiled && required);
  return name === 'module.exports' && format === 'commonjs';
}

/** The current value of an export, in any format. */
export function readExport(part: Part, namespace: Namespace, name: string): unknown {
  if (part.format === 'module' || part.format === 'builtin') return namespace[name];
  const exports = namespace['default'] as Namespace | null | undefined;
  return isWhole(part, name) ? exports : exports?.[name];
}

/** As `readExport`, but a loader's patch, which is on the namespace and not on `module.exports`, comes first. */
export function readProperty(part: Part, namespace: Namespace, name: string): unknown {
  return (
    (part.format === 'commonjs' && !part.required ? namespace[name] : undefined) ?? readExport(part, namespace, name)
  );
}

export function hasExport(part: Part, namespace: Namespace, name: string): boolean {
  if (part.format === 'module' || part.format === 'builtin') return name in namespace;
  return isWhole(part, name) || hasMember(namespace['default'], name);
}

/** Checks the names that were taken on trust while the target had not run. */
export function requireExports(part: Part, namespace: Namespace): void {
  const { holder, bindings, expected = [] } = part;
  const listed = bindings.flatMap(({ kind, name, lexed }) =>
    kind === 'property' && !lexed && name !== null ? [name] : [],
  );
  const missing = [...new Set(holder ? [holder.name] : [...listed, ...expected])].filter(
    (name) => !hasExport(part, namespace, name),
  );
  if (missing.length === 0) return;
  const known = Object.keys(Object(namespace['default']));
  const sentences = missing.map((name) => `${quote(name)} is not a property of module.exports.${suggest(name, known)}`);
  throw new ImportSpecError('NOT_EXPORTED', sentences.join(' '), part);
}
