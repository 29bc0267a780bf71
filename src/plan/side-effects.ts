import { relative, sep } from 'node:path';
import { reach } from '../exports/graph.js';
import type { Context, Module } from '../exports/types.js';
import { packageOf, pathOf } from '../files.js';
import type { Task } from '../task.js';

const uncleared = new WeakMap<Module, Module[]>();

export function declaresSideEffects(url: string): boolean {
  const field = packageOf(url, 'sideEffects')?.manifest.sideEffects;
  return field === false || Array.isArray(field);
}

/** Whether a module's own package says that it can be left out. */
function isCleared({ url, format }: Module): boolean {
  if (format === 'builtin' || format === 'json') return true;
  const owner = packageOf(url, 'sideEffects');
  const field = owner?.manifest.sideEffects;
  if (!owner || !Array.isArray(field)) return field === false;
  const { isMatch } = require('picomatch') as typeof import('picomatch');
  const file = relative(owner.dir, pathOf(url) ?? '').replaceAll(sep, '/');
  // As in bundlers, a pattern without a folder matches in every folder.
  const globs = field.map(String).map((glob) => (glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`));
  return !globs.some((glob) => glob !== '' && isMatch(file, glob, { dot: true }));
}

/** An installed package that clears all its files and depends on no other has nothing that a walk could find. */
function isClearedWhole(barrel: Module): boolean {
  const manifest = packageOf(barrel.url, 'sideEffects')?.manifest;
  if (manifest?.sideEffects !== false || !barrel.url.includes('/node_modules/')) return false;
  const { dependencies, peerDependencies, optionalDependencies } = manifest;
  if (Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies }).length > 0) return false;
  return barrel.requests.every(({ specifier }) => specifier.startsWith('.'));
}

/** The files below a barrel, in any package, that no `sideEffects` field clears. */
export function* unclearedBelow(context: Context, barrel: Module): Task<Module[]> {
  let found = uncleared.get(barrel);
  if (!found) {
    const below = isClearedWhole(barrel) ? [] : [...(yield* reach(context, barrel)).keys()];
    uncleared.set(barrel, (found = below.filter((module) => !isCleared(module))));
  }
  return found;
}
