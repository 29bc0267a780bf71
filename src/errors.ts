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
}

export const LIMITS = { specifierBytes: 64 * 1024, depth: 64, names: 100_000, probeSeconds: 30 } as const;

const PREFIX = 'ERR_IMPORTSPEC_';

export class ImportSpecError extends Error {
  readonly code: `ERR_IMPORTSPEC_${ErrorKind}`;
  /** The message without its code and place. */
  readonly problem: string;
  readonly specifier: string | undefined;
  readonly importer: string | undefined;
  readonly target: string | undefined;

  constructor(kind: ErrorKind, problem: string, place: Place = {}) {
    const rows = [
      place.specifier && `\n  spec      ${shorten(place.specifier, 300)}`,
      place.importer && `\n  importer  ${shorten(place.importer, 1000)}`,
      place.target && `\n  target    ${shorten(place.target, 1000)}`,
    ];
    super(`${PREFIX}${kind}: ${problem}${rows.filter(Boolean).join('')}`);
    this.code = `${PREFIX}${kind}`;
    this.problem = problem;
    this.specifier = place.specifier;
    this.importer = place.importer;
    this.target = place.target;
    // An own property, because an error that leaves the hooks thread keeps only those.
    this.name = 'ImportSpecError';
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

export function isKind(error: unknown, kind: ErrorKind): boolean {
  return codeOf(error) === PREFIX + kind;
}

/** Fills in what an error does not yet know of its place. Errors that are not ours come back untouched. */
export function locate(error: unknown, place: Place): unknown {
  if (!(error instanceof ImportSpecError) || (error.specifier && error.importer)) return error;
  return new ImportSpecError(error.code.slice(PREFIX.length) as ErrorKind, error.problem, {
    specifier: error.specifier ?? place.specifier,
    importer: place.importer,
    target: error.target ?? place.target,
  });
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

/** A sentence that offers the nearest of `known`, or nothing when none is near. */
export function suggest(wrong: string, known: Iterable<string>): string {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(wrong.length / 3) + 1);
  for (const name of known) {
    if (Math.abs(name.length - wrong.length) >= limit) continue;
    const steps = distance(wrong.toLowerCase(), name.toLowerCase());
    if (steps < limit && name !== wrong) [best, limit] = [name, steps];
  }
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}
