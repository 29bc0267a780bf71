import { isAbsolute } from 'node:path';
import { exportName, literal } from '../../base/quoting.js';

export const IGNORE = '// @ts-ignore';

/**
 * TypeScript finds references only through specifiers that are not relative, and lets a declared module have no other.
 * This prefix makes one of a path from the project's root: it is looked up in node_modules, and climbs out again.
 */
export const FROM_ROOT = 'importspec-root/../../';

/** Declared once in a declaration file. A module that exports it gets no default export that it does not have. */
export const MARKER_MODULE = 'importspec:es-module';

export const aliased = (name: string, as: string): string =>
  name === as ? exportName(as) : `${exportName(name)} as ${exportName(as)}`;

export function block(opening: string, lines: readonly string[]): string[] {
  return [`${opening} {`, ...lines.map((line) => `  ${line}`), '}'];
}

/** A module as a declaration names it. */
export interface Named {
  specifier: string;
  /** One of the project's own files has a second specifier, through `FROM_ROOT`. */
  forEditors?: string | undefined;
}

/** The lines that declare one module: inside a `declare module`, or as a file of their own. */
export class Body {
  readonly lines: string[] = [];
  readonly isAmbient: boolean;
  readonly #locals = new Map<string, string>();

  constructor(isAmbient: boolean) {
    this.isAmbient = isAmbient;
  }

  #once(key: string, declare: (local: string) => unknown): string {
    let local = this.#locals.get(key);
    if (local) return local;
    local = `_${this.#locals.size}`;
    this.#locals.set(key, local);
    declare(local);
    return local;
  }

  /** Writes a statement that names a module. */
  #naming(specifier: string, statement: string, mode = ''): void {
    // TypeScript objects to a relative import inside `declare module`, yet follows it if a type has named the file.
    if (this.isAmbient && (specifier.startsWith('.') || isAbsolute(specifier))) {
      const type = `typeof import(${literal(specifier)}${mode})`;
      this.#once(type, (local) => this.lines.push(IGNORE, `type ${local} = ${type};`));
      this.lines.push(IGNORE);
    }
    this.lines.push(statement);
  }

  /** Writes a re-export. The second line adds nothing to the types, so nothing is lost where it does not resolve. */
  export(what: string, { specifier, forEditors }: Named): void {
    this.#naming(specifier, `export ${what} from ${literal(specifier)};`);
    if (forEditors !== undefined) this.lines.push(IGNORE, `export ${what} from ${literal(forEditors)};`);
  }

  /** The local name of an export of a module, or with null of its namespace. */
  import(name: string | null, { specifier }: Named): string {
    return this.#once(`${name}\0${specifier}`, (local) => {
      const what = name === null ? `* as ${local}` : `{ ${aliased(name, local)} }`;
      this.#naming(specifier, `import ${what} from ${literal(specifier)};`);
    });
  }

  /** The local name of `module.exports`. */
  require({ specifier }: Named): string {
    return this.#once(`require\0${specifier}`, (local) => {
      // The target may be declared as an ES module, which an older `module` setting lets no one require.
      if (!specifier.startsWith('.')) this.lines.push(IGNORE);
      this.#naming(
        specifier,
        `import ${local} = require(${literal(specifier)});`,
        ', { with: { "resolution-mode": "require" } }',
      );
    });
  }

  /** The local name of a new constant. */
  constant(key: string, type: string): string {
    return this.#once(`\0${key}`, (local) =>
      this.lines.push(`${this.isAmbient ? '' : 'declare '}const ${local}: ${type};`),
    );
  }

  /** The local name of a type. `text` is all that follows its name. */
  type(text: string): string {
    return this.#once(`type\0${text}`, (local) => this.lines.push(`type ${local}${text};`));
  }

  value(as: string, type: string): void {
    const local = this.constant(as, type);
    this.lines.push(`export { ${aliased(local, as)} };`);
  }

  /** Makes the module one value. TypeScript objects to that in a package of ES modules, yet does it. */
  finishAs(local: string): string[] {
    return [...this.lines, IGNORE, `export = ${local};`];
  }

  /** Without an export list, a declared module exports its every local. */
  finish(): string[] {
    return [
      ...this.lines,
      this.isAmbient ? `export type { __esModule } from ${literal(MARKER_MODULE)};` : 'export {};',
    ];
  }
}

/** The type that TypeScript gives an imported JSON value. Written out, it works without `resolveJsonModule`. */
export function jsonType(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `Array<${[...new Set(value.map(jsonType))].join(' | ') || 'never'}>`;
  if (typeof value !== 'object') return typeof value;
  const fields = Object.entries(value).map(([key, field]) => `${literal(key)}: ${jsonType(field)}`);
  return fields.length > 0 ? `{ ${fields.join('; ')} }` : '{}';
}
