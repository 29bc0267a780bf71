// Where the types that an import takes through a spec are declared.
import type { Selection } from '../../model/index.js';
import { resolveImport } from '../resolve-import.js';
import type { Import } from '../source-file.js';
import { meaningOfExport, typeNamesOf } from '../type-exports.js';
import type { Importer } from './importer.js';

function selectionOf({ queries, file }: Importer, use: Import): Selection {
  const located = use.located as NonNullable<Import['located']>;
  const resolved = resolveImport(queries, file, use);
  const wanted = { names: [], rest: 'none' } as const;
  return queries.draft({ ...located, importer: file.url, attributes: use.attributes, wanted, resolved }).selection;
}

/** The specifier of the module that has a type: the target, or one that it includes as a prelude. */
export function homeOfType(importer: Importer, use: Import, name: string): string {
  const selections = new Set([selectionOf(importer, use)]);
  for (const { includes } of selections) for (const include of includes) selections.add(include);
  const all = [...selections] as [Selection, ...Selection[]];
  const home = all.find(({ target }) => meaningOfExport(importer.queries, target.module.url, name)) ?? all[0];
  return importer.specifierOf(home.target.module, home.spec.target);
}

/** The names that a star hands on only as types. */
export function typesThroughStar(importer: Importer, use: Import): string[] {
  const { queries, file } = importer;
  return importer.isTypeScript ? typeNamesOf(queries, resolveImport(queries, file, use).url) : [];
}
