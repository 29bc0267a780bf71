import { ImportSpecError, LIMITS, locate, quote } from '../base/errors.js';
import { specStart, type RawValue, type Spec } from '../model/index.js';
import { parseList } from './list.js';
import { parseOptions } from './options.js';

/** Parses a specifier. The result is undefined when it has no spec. */
export function parseSpec(specifier: string): Spec | undefined {
  const start = specStart(specifier);
  if (start === -1) return undefined;
  try {
    if (Buffer.byteLength(specifier) > LIMITS.specifierBytes) {
      throw new ImportSpecError('LIMIT', 'The specifier is over 64 KiB. Use a tag or a pattern for the long list.');
    }
    if (start === 0) throw new ImportSpecError('SYNTAX', 'The spec has no target. Put a module before the "?".');
    return { target: specifier.slice(0, start), ...parseQuery(specifier.slice(start + 1)) };
  } catch (error) {
    throw locate(error, { specifier });
  }
}

/** Parses the part of a query that starts with the key `use`. */
function parseQuery(query: string): Omit<Spec, 'target'> {
  // URLs drop what follows a "#". Doing that here would cut a value short without a word.
  if (query.includes('#')) throw new ImportSpecError('SYNTAX', 'A spec cannot hold a "#". Write it as %23.');
  const [use, ...options] = query.split('&').filter(Boolean).map(pair);
  const list = typeof use?.[1] === 'string' ? parseList(use[1]) : [];
  return { list: list.length > 0 ? list : undefined, options: parseOptions(options) };
}

function pair(part: string): [string, RawValue] {
  const equals = part.indexOf('=');
  if (equals === -1) return [percentDecode(part), true];
  return [percentDecode(part.slice(0, equals)), percentDecode(part.slice(equals + 1))];
}

function percentDecode(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      // `decodeURIComponent` throws a URIError for bytes that are not UTF-8.
      throw new ImportSpecError('SYNTAX', `${quote(escapes)} is not UTF-8. For a percent sign, write %25.`);
    }
  });
}
