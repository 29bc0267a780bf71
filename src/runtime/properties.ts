import { ImportSpecError, quote, suggest } from '../base/errors.js';
import { hasMember } from '../base/members.js';
import type { BoundModule } from '../model/index.js';
import type { Namespace } from './platform.js';

function isWhole({ format, compiled, required }: BoundModule, name: string): boolean {
  // Between two files that are both compiled from ESM, the default is the one that the target wrote.
  if (name === 'default') return !(compiled && required);
  return name === 'module.exports' && format === 'commonjs';
}

/** The current value of an export, in any format. */
export function readExport(bound: BoundModule, namespace: Namespace, name: string): unknown {
  if (bound.format === 'module' || bound.format === 'builtin') return namespace[name];
  const exports = namespace['default'] as Namespace | null | undefined;
  return isWhole(bound, name) ? exports : exports?.[name];
}

/** Reads an export. A loader's patch, which is on the namespace and not on `module.exports`, comes first. */
export function readProperty(bound: BoundModule, namespace: Namespace, name: string): unknown {
  return (
    (bound.format === 'commonjs' && !bound.required ? namespace[name] : undefined) ?? readExport(bound, namespace, name)
  );
}

export function hasExport(bound: BoundModule, namespace: Namespace, name: string): boolean {
  if (bound.format === 'module' || bound.format === 'builtin') return name in namespace;
  return isWhole(bound, name) || hasMember(namespace['default'], name);
}

/** Checks the names that were taken on trust while the target had not run. */
export function requireExports(bound: BoundModule, namespace: Namespace): void {
  const { holder, bindings, expected = [] } = bound;
  const listed = bindings.flatMap(({ kind, name, lexed }) =>
    kind === 'property' && !lexed && name !== null ? [name] : [],
  );
  const missing = [...new Set(holder ? [holder.name] : [...listed, ...expected])].filter(
    (name) => !hasExport(bound, namespace, name),
  );
  if (missing.length === 0) return;
  const known = Object.keys(Object(namespace['default']));
  const sentences = missing.map((name) => `${quote(name)} is not a property of module.exports.${suggest(name, known)}`);
  throw new ImportSpecError('NOT_EXPORTED', sentences.join(' '), bound);
}
