// What the adapters share before any file has a spec.
import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { basename, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { addIfNew } from '../base/collections.js';
import { codeOf, ImportSpecError } from '../base/errors.js';
import { ownPath } from '../base/own-files.js';
import { readBytes } from '../disk/files.js';
import { isCommonJS } from '../hosts/tool.js';
import type { GeneratedRequest } from '../model/index.js';

export type Engine = typeof import('./session.js');

/** The compiler is loaded with the first file that may have a spec. */
export function engine(): Engine {
  return require('./session.js') as Engine;
}

/** Tools name files by their real paths, so a root must be one too. */
export function rootURL(folder: string): string {
  return pathToFileURL(realpathSync(folder) + sep).href;
}

export function runtimePath(format: 'module' | 'commonjs'): string {
  return ownPath('dist', format === 'module' ? 'portable.mjs' : 'portable.cjs');
}

export function runtimeSource(format: 'module' | 'commonjs'): string {
  return readBytes(runtimePath(format)).toString();
}

/** The same for the same module in every checkout of a project, and different for any other. */
export function generatedName(root: string, request: GeneratedRequest, source: string): string {
  const path = fileURLToPath(request.importer);
  const hash = createHash('sha1')
    .update(`${relative(root, path).replaceAll(sep, '/')}\0${source}`)
    .digest('hex');
  const stem = basename(path)
    .replace(/\.[^.]*$/, '')
    .replace(/[^\w-]/g, '_');
  return `${stem}.${hash.slice(0, 10)}.importspec.${isCommonJS(request) ? 'cjs' : 'js'}`;
}

/** An error's text, with its code at the start where Node's own errors have none. */
export function messageOf(error: Error): string {
  const code = codeOf(error);
  return code === undefined || error.message.startsWith(code) ? error.message : `${code}: ${error.message}`;
}

/** Lets each warning through once. Eager imports are one warning, however many there are. */
export class Warnings {
  readonly #given = new Set<string>();

  through(report: (text: string, code: string) => void): (code: string, message: string) => void {
    return (code, message) => {
      const key = message.replace(/ The first is .*/s, '');
      if (addIfNew(this.#given, key)) report(`${code}: ${message}`, code);
    };
  }
}

/** The operator's switch for `importspec/auto` turns the option off too, which tells at once whether it is to blame. */
export function readAutoOption(value: unknown, plugin: string): boolean {
  if (value !== undefined && typeof value !== 'boolean') {
    throw new ImportSpecError('ARGUMENT', `The option "auto" of ${plugin} must be true or false.`);
  }
  return value === true && process.env['IMPORTSPEC_AUTO'] !== 'off';
}

/** Where the option `auto` keeps what it knows of installed packages. */
export function factsFolder(usual: string): string | undefined {
  const named = process.env['IMPORTSPEC_CACHE'];
  if (named === 'off') return undefined;
  return named ? resolve(named, 'tests') : usual;
}

/** The end of the name of every generated file. */
export const GENERATED = /\.importspec\.[cm]?js$/;

export const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;
