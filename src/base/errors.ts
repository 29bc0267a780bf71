/** The catalogue. Each entry is the end of a code: `ERR_IMPORTSPEC_<entry>`. */
export type ErrorKind =
  | 'SYNTAX'
  | 'NOT_EXPORTED'
  | 'UNKNOWN_TAG'
  | 'COLLISION'
  | 'MENU'
  | 'VERSION'
  | 'ARGUMENT'
  | 'UNAVAILABLE'
  | 'NAMES_UNKNOWN'
  | 'CYCLE'
  | 'LAZY'
  | 'LIMIT'
  | 'UNSUPPORTED';

/** The import that an error is about. */
export interface Place {
  specifier?: string | undefined;
  importer?: string | undefined;
  target?: string | undefined;
  /** The line and the column of a static import's specifier, in the importer. Both count from 1. */
  line?: number | undefined;
  column?: number | undefined;
}

export const LIMITS = {
  specifierBytes: 64 * 1024,
  depth: 64,
  /** Node itself runs out of stack on a chain of imports that is not much longer. */
  stars: 2000,
  filteredStars: 100,
  names: 100_000,
  probeSeconds: 30,
} as const;

const PREFIX = 'ERR_IMPORTSPEC_';

export class ImportSpecError extends Error {
  readonly code: `ERR_IMPORTSPEC_${ErrorKind}`;
  /** The message without its code and place. */
  readonly problem: string;
  readonly specifier: string | undefined;
  readonly importer: string | undefined;
  readonly target: string | undefined;
  declare readonly line: number | undefined;
  declare readonly column: number | undefined;

  static {
    // Node prints the class's name, which a minifier would have changed.
    Object.defineProperty(this, 'name', { value: 'ImportSpecError' });
  }

  constructor(kind: ErrorKind, problem: string, { specifier, importer, target, line, column }: Place = {}) {
    const rows = [
      specifier && `\n  spec      ${shorten(specifier, 300)}`,
      importer && `\n  importer  ${shorten(importer, 1000)}`,
      target && `\n  target    ${shorten(target, 1000)}`,
      importer && line && `\n  written   ${shorten(importer, 1000)}:${line}:${column}`,
    ];
    super(`${PREFIX}${kind}: ${problem}${rows.filter(Boolean).join('')}`);
    this.code = `${PREFIX}${kind}`;
    this.problem = problem;
    this.specifier = specifier;
    this.importer = importer;
    this.target = target;
    if (line) Object.assign(this, { line, column });
    // An own property, because an error that leaves the hooks thread keeps only those.
    Object.defineProperty(this, 'name', { value: 'ImportSpecError', configurable: true, writable: true });
  }

  /** By code, not by prototype: errors cross threads, bundles and installed copies, and lose their class on the way. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    const code = codeOf(value);
    return code !== undefined && code.startsWith(PREFIX);
  }
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function kindOf({ code }: ImportSpecError): ErrorKind {
  return code.slice(PREFIX.length) as ErrorKind;
}

export function isKind(error: unknown, kind: ErrorKind): boolean {
  return codeOf(error) === PREFIX + kind;
}

/** An error about a target's syntax. Node words those better, so a host that runs the target lets Node meet it. */
export class UnreadableTarget extends ImportSpecError {
  static override [Symbol.hasInstance] = Function.prototype[Symbol.hasInstance];
}

/** Fills in what an error does not yet know of its place. Errors that are not ours come back untouched. */
export function locate(error: unknown, place: Place): unknown {
  if (!(error instanceof ImportSpecError)) return error;
  const isElsewhere = error.specifier && error.importer && error.importer !== place.importer;
  if (isElsewhere || error.line) return error;
  const Class = error instanceof UnreadableTarget ? UnreadableTarget : ImportSpecError;
  const { problem, specifier = place.specifier, target = place.target } = error as ImportSpecError;
  return new Class(kindOf(error), problem, { ...place, specifier, target });
}

function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}...` : text;
}

export function quote(text: string): string {
  return JSON.stringify(shorten(text, 200));
}

export function quoteAll(names: Iterable<string>): string {
  return [...names].map(quote).join(', ');
}

/** Levenshtein's. No library, since this file is part of built output, which has no dependencies. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let at = 0; at < a.length; at++) {
    const above = row;
    let left = at;
    row = above.map((steps, index) => {
      const diagonal = (above[index - 1] ?? steps) + Number(a[at] !== b[index - 1]);
      return (left = Math.min(steps + 1, left + 1, index === 0 ? Infinity : diagonal));
    });
  }
  return row[b.length] ?? 0;
}

/** The one of `known` that was most likely meant. Undefined when none is near. */
export function nearestName(wrong: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(wrong.length / 3) + 1);
  for (const name of known) {
    if (Math.abs(name.length - wrong.length) >= limit) continue;
    const steps = distance(wrong.toLowerCase(), name.toLowerCase());
    if (steps < limit && name !== wrong) [best, limit] = [name, steps];
  }
  return best;
}

/** A sentence that offers the nearest of `known`, or nothing when none is near. */
export function suggest(wrong: string, known: Iterable<string>): string {
  const best = nearestName(wrong, known);
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}
