// Works out a project's declaration file. It prints and writes nothing, so that the language server can use it too.
import { dirname, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { literal } from '../../base/quoting.js';
import { isInstalled } from '../../base/urls.js';
import type { Queries } from '../../compiler/index.js';
import { Disk } from '../../disk/disk.js';
import { pathOf, readText } from '../../disk/files.js';
import { isDeclaration, isSource } from '../../disk/source-files.js';
import { keyName, type Node } from '../../syntax/index.js';
import { Findings } from '../findings.js';
import { startReading, urlOf, type ReadingOptions } from '../program.js';
import { openProjects, type Project } from '../project.js';
import type { Import } from '../source-file.js';
import { finish, type Steps } from '../steps.js';
import { collect, type Collected } from './collect.js';
import { patternOf } from './collisions.js';
import { declarationMap, mapComment } from './declaration-map.js';
import { declarations, HEADER, nameFrom, type Declarations } from './declarations.js';
import type { Declaring } from './declare-module.js';
import type { Owner } from './entries.js';
import { findTwoMenus } from './two-menus.js';
import { Typings } from './typings.js';

export interface Declared extends Declarations {
  collected: Collected;
  findings: Findings;
  /** The URLs of the project's files that the declarations were made from. */
  read: string[];
  folders: string[];
  /** True if a bare import has kept its declaration, whose names are not among the globals. */
  losesGlobals: boolean;
  /** The declaration map for the text that the file has, which a formatter may have changed. */
  mapOf(text: string): string | undefined;
  /** The barrels that need a menu of their own. */
  barrels: string[];
  isSameAs(text: string): boolean;
  isOldFormOf(text: string): boolean;
}

/** The folder of the package that a file is in, where TypeScript first looks for node_modules. */
export function packageFolder(out: string, { root }: Project): string {
  const folder = pathOf(new Disk().packageAt(pathToFileURL(out).href)?.folder ?? '');
  return folder === undefined || (out.startsWith(root + sep) && folder.length <= root.length) ? root : resolve(folder);
}

/** A formatter changes quotes, line breaks and parentheses, none of which is in a tree. */
function haveSameSyntax(queries: Queries, url: string, ...sources: [string, string]): boolean {
  const withoutLayout = (key: string, value: unknown): unknown => {
    const node = Object(value) as Node;
    if (node.type === 'TSParenthesizedType') return withoutLayout(key, node.typeAnnotation);
    return key === 'key' ? (keyName(node) ?? value) : /^(?:start|end|raw)$/.test(key) ? undefined : value;
  };
  const [first, second] = sources.map((source) => queries.parse({ url, source }, true));
  return (
    !first?.error &&
    JSON.stringify(first?.program.body, withoutLayout) === JSON.stringify(second?.program.body, withoutLayout)
  );
}

/** The lines that a declaration file has for the patterns of some imports. */
function declarationsOf(uses: readonly Import[], existing: string): Map<string, string[]> {
  const paragraphs = existing.split('\n\n').map((paragraph) => paragraph.trimEnd().split('\n').slice(1));
  return new Map(
    uses.flatMap(({ written }) => {
      const opening = `declare module ${literal(patternOf(written))} {`;
      const lines = paragraphs.find(([first]) => first === opening);
      return lines ? [[patternOf(written), lines] as const] : [];
    }),
  );
}

export interface DeclareOptions extends ReadingOptions {
  /** The file as it is now. With it, a spec that has a fault keeps the declaration that it had. */
  fallBackOn?: string | undefined;
}

export function* declare(sharing: readonly Project[], out: string, options: DeclareOptions = {}): Steps<Declared> {
  const [project] = sharing as [Project];
  const listings = sharing.map((each) => each.list((path) => isSource(path) || isDeclaration(path)));
  const files = listings
    .flatMap((each) => each.files)
    .filter((path) => !isDeclaration(path) || readText(path)?.startsWith(HEADER) === false);
  const reading = startReading(project, new Findings(), { ...options, declarations: true });
  const { queries, findings } = reading;
  const typings = new Typings(queries, project, files.filter(isDeclaration));
  const others = project.isConfigured ? openProjects(project.path).slice(1) : [];
  const home = queries.host.packageAt(pathToFileURL(project.path).href);
  const ownerOf = (path: string): Owner => {
    if (sharing.some(({ includes }) => includes(path))) return 'project';
    if (others.some(({ includes }) => includes(path))) return 'other';
    const url = pathToFileURL(path).href;
    if (path.startsWith(project.root + sep) || queries.host.packageAt(url) === home) return 'project';
    return isInstalled(url) || isDeclaration(path) ? 'other' : 'workspace';
  };
  const urls: string[] = [];
  for (const path of files) {
    urls.push(urlOf(path));
    yield;
  }
  const collected = yield* collect(urls, reading, typings, ownerOf);
  const url = pathToFileURL(out).href;
  const root = packageFolder(out, project);
  const name: Declaring['name'] = (module, written) => nameFrom(queries, url, module, written, root);
  const declaring = { queries, typings, isAmbient: true, name };
  const kept = declarationsOf(collected.failed, options.fallBackOn ?? '');
  const declared = yield* declarations(declaring, collected, findings, kept);
  const mapOf = (text: string): string | undefined => declarationMap(queries, { url, source: text }, collected.entries);
  const text = mapOf(declared.text) === undefined ? declared.text : declared.text + mapComment(out);
  const losesGlobals = collected.failed.some(
    ({ statement, written }) => statement?.bare && kept.has(patternOf(written)),
  );
  const barrels = findTwoMenus(queries, urls, findings);
  const isSameAs = (other: string): boolean => other === text || haveSameSyntax(queries, url, other, text);
  const isOldFormOf = (text: string): boolean =>
    [false, true].some((hasOldNew) => {
      const old = finish(declarations({ ...declaring, hasOldNew, hasOldGenerators: true }, collected, new Findings()));
      return haveSameSyntax(queries, url, text, old.text);
    });
  const read = [...collected.files, ...queries.filesRead()].filter((url) => !isInstalled(url));
  const folders = [
    ...listings.flatMap((each) => each.folders),
    ...read.flatMap((url) => pathOf(url) ?? []).map(dirname),
  ];
  return { ...declared, text, collected, findings, read, folders, barrels, losesGlobals, mapOf, isSameAs, isOldFormOf };
}
