// What is left to do when no spec is left: menus lose what needs importspec, and get their types from a file of the project.
import { existsSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ownURL } from '../../base/own-files.js';
import type { Queries } from '../../compiler/index.js';
import type { Edit } from '../../model/index.js';
import { importedName, keyName, scopesOf, unwrap, type Node } from '../../syntax/index.js';
import { pathSpecifier, respell, Style } from '../editing/style.js';
import type { SourceFile } from '../source-file.js';

const MENU_TYPES = new Set<string | null>(['ExportMenu', 'GeneratorContext', 'ImportContext']);
const TYPES_HEADER = "// The types of this project's menus.";

type ImportStatement = Node & { type: 'ImportDeclaration' };

/** The imports that take nothing from importspec but the types of menus. */
export function importsOfMenuTypes({ parsed }: SourceFile): ImportStatement[] {
  return parsed.program.body.filter(
    (node): node is ImportStatement =>
      node.type === 'ImportDeclaration' &&
      node.source.value === 'importspec' &&
      node.specifiers.length > 0 &&
      node.specifiers.every((each) => MENU_TYPES.has(importedName(each))),
  );
}

/** The statement that is a file's menu, and the object in it, where it has the usual form. */
function menuIn({
  parsed: { program },
}: SourceFile): { statement: Node; object: Node & { type: 'ObjectExpression' } } | undefined {
  for (const statement of program.body) {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : undefined;
    const [first, second] = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [];
    const object =
      first?.init && !second && first.id.type === 'Identifier' && first.id.name === 'exportMenu' && unwrap(first.init);
    if (object && object.type === 'ObjectExpression') return { statement, object };
  }
  return undefined;
}

/** The edits that take out a prelude's `include`, whose entries are specs. `isWhole` says that nothing is left of the menu. */
export function withoutIncludes(file: SourceFile): { edits: Edit[]; isWhole: boolean } {
  const menu = file.source.includes('include') ? menuIn(file) : undefined;
  const properties = menu?.object.properties ?? [];
  const at = properties.findIndex((each) => each.type === 'Property' && keyName(each.key, each.computed) === 'include');
  const include = properties[at];
  if (!menu || !include) return { edits: [], isWhole: false };
  const style = new Style(file.source);
  const { program } = file.parsed;
  if (properties.length > 1 || scopesOf(program).usesOf('exportMenu').length > 0) {
    const [comma = ''] = /^\s*,/.exec(file.source.slice(include.end)) ?? [];
    return { edits: [style.remove({ start: include.start, end: include.end + comma.length })], isWhole: false };
  }
  const imports = importsOfMenuTypes(file);
  const others = program.body.filter((node) => node !== menu.statement && !imports.includes(node as ImportStatement));
  const isStillModule = others.some(({ type }) => /^(?:Import|Export)/.test(type));
  const { start, end } = menu.statement;
  const edit = isStillModule ? style.remove(menu.statement) : { start, end, text: style.end('export {}') };
  return { edits: [...imports.map((node) => style.remove(node)), edit], isWhole: true };
}

/** A file beside the menus that need it, with the types that they took from importspec. */
export function menuTypesFor(users: readonly SourceFile[], { host }: Queries): { path: string; text: string } {
  const folders = users.map(({ url }) => dirname(fileURLToPath(url)));
  let folder = folders[0] ?? '';
  while (!folders.every((each) => (each + sep).startsWith(folder.replace(/[\\/]?$/, sep)))) folder = dirname(folder);
  const isFree = (path: string): boolean =>
    !existsSync(path) || host.peek(pathToFileURL(path).href)?.startsWith(TYPES_HEADER) === true;
  let path = join(folder, 'export-menu.ts');
  for (let count = 2; !isFree(path); count++) path = join(folder, `export-menu${count}.ts`);
  const { lineBreak, indent } = new Style(users[0]?.source ?? '').layout;
  const declared = host.peek(ownURL('dist', 'types', 'src', 'api', 'menu-types.d.ts')) ?? '';
  const lines = [
    TYPES_HEADER,
    ...declared
      .replace(/^export \{\};\s*/m, '')
      .trimEnd()
      .split('\n'),
  ];
  return {
    path,
    text: lines
      .map((line) => line.replace(/^(?: {4})+/, (spaces) => indent.repeat(spaces.length / 4)) + lineBreak)
      .join(''),
  };
}

export function takingTypesFrom(file: SourceFile, path: string): Edit[] {
  const specifier = pathSpecifier(file, pathToFileURL(path).href);
  return importsOfMenuTypes(file).map(({ source }) => respell(file.source, source.start, specifier));
}
