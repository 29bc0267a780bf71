// A file's imports and exports as the play needs them. They are read once, and serve every play.
import { declaredNames, importedName, keyName, topLevelAwait, type Node } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import type { Vertex } from '../graph.js';

/** A name in another module. Null is its namespace. */
export interface Source {
  use: Import;
  name: string | null;
}

export interface Links {
  /** By the offset of the specifier. */
  uses: Map<number, Import>;
  /** By the local name. */
  imported: Map<string, Source>;
  /** Exported name to local name, or to where it comes from. */
  exported: Map<string, string | Source>;
  stars: Import[];
  /** The `var`s of each function that has been played. */
  varsOf: Map<Node, string[]>;
}

/** The variable of a default export that has no name. */
export const DEFAULT = '*default*';

export function hasAwait({ file }: Vertex): boolean {
  return file.source.includes('await') && topLevelAwait(file.parsed.program) !== undefined;
}

function addStatement({ uses, imported, exported, stars }: Links, node: Node): void {
  const use = 'source' in node && node.source ? uses.get(node.source.start) : undefined;
  if (node.type === 'ImportDeclaration' && use) {
    for (const each of node.specifiers) imported.set(each.local.name, { use, name: importedName(each) });
  } else if (node.type === 'ExportAllDeclaration' && use) {
    if (node.exported) exported.set(keyName(node.exported) ?? '', { use, name: null });
    else stars.push(use);
  } else if (node.type === 'ExportDefaultDeclaration') exported.set('default', declaredNames(node)[0] ?? DEFAULT);
  else if (node.type === 'ExportNamedDeclaration') {
    for (const name of declaredNames(node)) exported.set(name, name);
    for (const each of node.specifiers) {
      const name = keyName(each.local) ?? '';
      exported.set(keyName(each.exported) ?? '', use ? { use, name } : name);
    }
  }
}

export function linksOf(vertex: Vertex): Links {
  if (vertex.links) return vertex.links;
  const { imports, parsed } = vertex.file;
  const links: Links = {
    varsOf: new Map(),
    uses: new Map(imports.map((use) => [use.offset, use])),
    imported: new Map(),
    exported: new Map(),
    stars: [],
  };
  for (const [name, use] of vertex.bare) links.imported.set(name, { use, name });
  for (const node of parsed.program.body) addStatement(links, node);
  return (vertex.links = links);
}
