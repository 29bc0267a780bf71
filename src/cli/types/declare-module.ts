import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exportName, literal } from '../../emit/syntax.js';
import { jsonFields } from '../../exports/describe.js';
import { namesExport, type Context, type Module } from '../../exports/types.js';
import type { Resolved } from '../../compiler/host.js';
import { holderOf, renames } from '../../spec/options.js';
import { compare } from '../findings.js';
import type { Entry, Name } from './collect.js';
import { jsonType } from './json-type.js';

/** TypeScript objects to a relative import inside `declare module`, yet follows it if a type has named the file. */
export const IGNORE = '// @ts-ignore';

const aliased = (name: string, as: string): string =>
  name === as ? exportName(as) : `${exportName(name)} as ${exportName(as)}`;

/** How the declaration file at `out` names a module: a package by its name, so that its own types are found. */
function specifierFrom({ host }: Context, out: string, { url }: Module, written: string): string {
  if (!url.startsWith('file:')) return url;
  try {
    if (!/^(?:[./]|file:)/.test(written) && (host.resolve(written, out, {}) as Resolved).url === url) return written;
  } catch {
    // Only its importer can reach it by that name.
  }
  const path = relative(dirname(fileURLToPath(out)), fileURLToPath(url)).replaceAll(sep, '/');
  // On another drive, no relative path leads there.
  return `${path.startsWith('../') || isAbsolute(path) ? '' : './'}${path.replace(/\.([cm]?)tsx?$/, '.$1js')}`;
}

class Body {
  readonly #lines: string[] = [];
  readonly #locals = new Map<string, string>();

  /** Writes a statement that ends in `from`. */
  from(start: string, specifier: string): void {
    const isRelative = specifier.startsWith('.') || isAbsolute(specifier);
    if (isRelative) this.#once(specifier, (local) => `type ${local} = typeof import(${literal(specifier)});`, true);
    this.#lines.push(...(isRelative ? [IGNORE] : []), `${start} from ${literal(specifier)};`);
  }

  #once(key: string, declare: (local: string) => string, ignored = false): string {
    let local = this.#locals.get(key);
    if (local) return local;
    this.#locals.set(key, (local = `_${this.#locals.size}`));
    const line = declare(local);
    if (line) this.#lines.push(...(ignored ? [IGNORE] : []), line);
    return local;
  }

  typeOf(name: string, specifier: string): string {
    const local = this.#once(`${name}\0${specifier}`, (fresh) => {
      this.from(`import { ${aliased(name, fresh)} }`, specifier);
      return '';
    });
    return `typeof ${local}`;
  }

  value(as: string, type: string): void {
    const local = this.#once(`\0${as}`, (fresh) => `const ${fresh}: ${type};`);
    this.#lines.push(`export { ${aliased(local, as)} };`);
  }

  /** Without an export list, a declared module exports its every local. */
  finish(): string[] {
    return [...this.#lines, 'export {};'];
  }
}

/** The type of a name that is not a re-export. */
function computedType(
  {
    binding,
    planned: {
      bound,
      target: { module },
    },
  }: Name,
  body: Body,
  specifier: string,
): string {
  const key = `[${literal(binding.name)}]`;
  if (binding.kind === 'generated') return `ReturnType<(${body.typeOf('exportMenu', specifier)})["generate"]${key}>`;
  if (module.format === 'json') return jsonType(jsonFields(module).get(binding.name ?? ''));
  const held = body.typeOf(bound.holder?.name ?? '', specifier);
  const object = bound.holder?.construct ? `InstanceType<${held}>` : `NonNullable<${held}>`;
  return binding.kind === 'instance' ? object : `OmitThisParameter<${object}${key}>`;
}

/** The lines inside the `declare module` of one entry. */
export function declareModule(context: Context, out: string, { plan, names, types }: Entry): string[] {
  const body = new Body();
  const { spec, menu, target } = plan.selection;
  const { module } = target;
  const own = specifierFrom(context, out, module, spec.target);
  const isPlain = !menu && holderOf(spec.options) === undefined;
  if (module.format === 'module' && isPlain && !spec.list && !renames(spec.options)) {
    // Any name may stand in the braces, so the declaration need not change when they do.
    body.from('export *', own);
    if (namesExport(module, 'default')) body.from('export { default }', own);
    return body.finish();
  }

  const forwarded = new Map<string, string[]>();
  for (const [as, name] of [...names].toSorted(([a], [b]) => compare(a, b))) {
    const { binding, planned } = name;
    const specifier = specifierFrom(context, out, planned.target.module, planned.written);
    if (binding.kind === 'export' || (binding.kind === 'property' && planned.target.module.format !== 'json')) {
      forwarded.set(specifier, [...(forwarded.get(specifier) ?? []), aliased(binding.name ?? as, as)]);
    } else body.value(as, computedType(name, body, specifier));
  }
  for (const [specifier, list] of forwarded) body.from(`export { ${list.join(', ')} }`, specifier);

  const typeNames = [...types].filter((name) => !names.has(name)).toSorted();
  // A star lets TypeScript find a misspelt type, but it cannot pass through `export =`.
  const byName = module.esmSyntax ? typeNames.filter((name) => name === 'default') : typeNames;
  if (byName.length < typeNames.length) body.from('export type *', own);
  if (byName.length > 0) body.from(`export type { ${byName.map(exportName).join(', ')} }`, own);
  return body.finish();
}
