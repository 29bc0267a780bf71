import { parentFolder } from '../base/urls.js';
import type { Package, SpecFinder } from './host.js';
import { lookUp } from './package-map.js';
import { hasSpec } from './specifier.js';

/** A specifier that has a spec, with the URL that its target is resolved from. */
export interface Located {
  specifier: string;
  base: string;
}

function anySpec(entry: unknown): boolean {
  if (typeof entry === 'string') return hasSpec(entry);
  return typeof entry === 'object' && entry !== null && Object.values(entry).some(anySpec);
}

/** Whether any entry of a package's `imports` carries a spec. */
export function hasAliasedSpecs(scope: Package | undefined): scope is Package {
  return anySpec(scope?.manifest.imports);
}

/**
 * Finds the spec of a specifier: its own, or that of the `imports` entry it names. Node's resolver is no use for the
 * second: it looks for a package called `lodash?use`, and `require` drops the query.
 */
export function findSpec(specifier: string, parentURL: string, host: SpecFinder): Located | undefined {
  if (hasSpec(specifier)) return { specifier, base: parentURL };
  const scope = specifier.startsWith('#') ? host.packageAt(parentURL) : undefined;
  if (!hasAliasedSpecs(scope)) return undefined;
  const aliased = lookUp(scope.manifest.imports, specifier, host.conditions);
  if (typeof aliased !== 'string' || !hasSpec(aliased)) return undefined;
  return { specifier: aliased, base: `${scope.folder}package.json` };
}

/** The package that owns a file: past the `{ "type": "module" }` stubs that dual packages keep in their folders. */
export function packageOf(finder: Pick<SpecFinder, 'packageAt'>, url: string): Package | undefined {
  const scope = finder.packageAt(url);
  if (!scope || scope.manifest.version !== undefined || scope.manifest.name !== undefined) return scope;
  return packageOf(finder, parentFolder(scope.folder) ?? '');
}
