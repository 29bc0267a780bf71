import { ImportSpecError, quote } from '../base/errors.js';
import type { Context } from '../exports/context.js';
import type { Menu, Module } from '../model/index.js';
import { ownerOf } from './package.js';

export function checkVersion(context: Context, range: string, module: Module, menu: Menu | undefined): void {
  // semver is loaded file by file, because the whole of it takes several times as long to load.
  const validRange = require('semver/ranges/valid') as typeof import('semver').validRange;
  const satisfies = require('semver/functions/satisfies') as typeof import('semver').satisfies;
  const valid = require('semver/functions/valid') as typeof import('semver').valid;
  if (range.trim() === '' || validRange(range) === null) {
    throw new ImportSpecError('SYNTAX', `version=${quote(range)} is not a semver range, such as ^1.2.0 or >=2.`);
  }
  if (menu?.version && !valid(menu.version.text)) {
    menu.version.fail(`The version ${quote(menu.version.text)} is not of the form 1.2.3.`);
  }
  const [version, whose] = versionOf(context, module, menu);
  if (typeof version !== 'string') {
    throw new ImportSpecError('VERSION', 'The target has no version. Give its menu or its package.json one.');
  }
  if (!satisfies(version, range)) {
    throw new ImportSpecError('VERSION', `${whose} is ${version}, which is outside ${quote(range)}. Change either.`);
  }
}

function versionOf(context: Context, module: Module, menu: Menu | undefined): [version: unknown, whose: string] {
  if (menu?.version) return [menu.version.text, "The menu's version"];
  if (module.format === 'builtin') return [context.host.nodeVersion, "Node's version"];
  return [ownerOf(context, module.url)?.manifest.version, "The package's version"];
}
