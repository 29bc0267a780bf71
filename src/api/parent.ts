import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ImportSpecError } from '../base/errors.js';

/** Checks the two arguments that say which import is meant, and gives the importer as a URL. */
export function importerOf(specifier: unknown, parentURL: unknown): string {
  if (typeof specifier !== 'string') throw new ImportSpecError('ARGUMENT', 'The specifier must be a string.');
  const text = parentURL instanceof URL ? parentURL.href : parentURL;
  if (typeof text === 'string' && isAbsolute(text)) return pathToFileURL(text).href;
  if (typeof text === 'string' && URL.canParse(text)) return new URL(text).href;
  const problem = 'parentURL must be a URL or an absolute path. Pass import.meta.url or __filename.';
  throw new ImportSpecError('ARGUMENT', problem, { specifier });
}
