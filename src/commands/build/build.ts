// Works out the whole of a build in memory, so that a fault in any file leaves every file as it was.
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { conditionsOf } from '../../../loader/node/flags.js';
import { ImportSpecError, type ErrorKind } from '../../base/errors.js';
import { globMatcher } from '../../base/globs.js';
import { literal } from '../../base/quoting.js';
import { runSync } from '../../base/task.js';
import { decode, looksLikeUTF16 } from '../../base/text.js';
import { Compiler, compileStandalone, GENERATED_HEADER, Queries, type StandaloneHost } from '../../compiler/index.js';
import { readBytes, readText } from '../../disk/files.js';
import { isDeclaration, isSource, type FolderListing } from '../../disk/source-files.js';
import { applyEdits } from '../../hosts/apply.js';
import { diskQueries } from '../../hosts/inspect.js';
import { withMap } from '../../hosts/own-map.js';
import { toolHost, Workspace } from '../../hosts/tool-host.js';
import type { Tool } from '../../hosts/tool.js';
import type { Edit, File } from '../../model/index.js';
import { includeEntries, specifiersIn, textOf } from '../../syntax/index.js';
import { CODE_FILTER } from '../../syntax/marks.js';
import { locationOf, type Findings } from '../findings.js';
import { shown } from '../terminal.js';
import { HEADER } from '../types/declarations.js';
import { DeclarationEditor } from './declarations.js';
import { compiledSpecifier, Naming } from './naming.js';
import type { Built } from './write.js';

const GENERATED_NAME = /\.importspec\.(?:d\.)?[cm]?[jt]s$/;

/** The generated files of an earlier build, and those among them that the other files still lead to. */
function findEarlier(
  queries: Queries,
  input: string,
  files: readonly string[],
): { earlier: Set<string>; used: Set<string> } {
  const read = (name: string): string => readText(join(input, name)) ?? '';
  const earlier = new Set(files.filter((name) => GENERATED_NAME.test(name) && read(name).startsWith(GENERATED_HEADER)));
  const reached = new Set(
    files.filter((name) => earlier.size > 0 && !earlier.has(name) && /\.[cm]?[jt]sx?$/.test(name)),
  );
  for (const name of reached) {
    const file = { url: pathToFileURL(join(input, name)).href, source: read(name) };
    const named = file.source.includes('.importspec.') ? specifiersIn(queries.parse(file).program, file.source) : [];
    for (const path of named.filter((each) => each.startsWith('.') && GENERATED_NAME.test(each))) {
      const next = posix.join(posix.dirname(name), path);
      reached.add(isDeclaration(name) ? next.replace(/\.([cm]?)js$/, '.d.$1ts') : next);
    }
  }
  return { earlier, used: new Set([...earlier].filter((name) => reached.has(name))) };
}

function buildHost(input: string, workspace: Workspace, naming: Naming, warn: Tool['warn']): StandaloneHost {
  const { nameGenerated, nameRuntime, nameModule } = naming;
  const root = pathToFileURL(join(input, '/')).href;
  const host = toolHost(
    {
      root,
      conditions: conditionsOf('import'),
      resolve: () => undefined,
      nameGenerated,
      nameRuntime,
      nameModule,
      warn,
    },
    workspace,
  );
  return {
    ...host,
    resolve: (specifier, base, attributes) => host.resolve(compiledSpecifier(specifier, base), base, attributes),
    respell: ({ specifier, base }) => ({ specifier: compiledSpecifier(specifier, base), base }),
  };
}

/** A consumer's loader reads the includes of a menu, so they too must name the compiled files. */
function includeEdits(queries: Queries, file: File): Edit[] {
  return (file.source.includes('exportMenu') ? includeEntries(queries.parse(file).program) : []).flatMap((node) => {
    const compiled = compiledSpecifier(textOf(node) ?? '', file.url);
    return compiled === textOf(node) ? [] : [{ start: node.start, end: node.end, text: literal(compiled) }];
  });
}

/** A bundler drops a module that its package clears, and with it a call of `onImport` or `guard`. */
function warnOfSideEffects(
  workspace: Workspace,
  out: string,
  withEffects: readonly string[],
  findings: Findings,
): void {
  for (const name of withEffects) {
    const url = pathToFileURL(join(out, name)).href;
    const { folder = '', manifest: { sideEffects } = {} } = workspace.disk.packageAt(url) ?? {};
    const isListed = Array.isArray(sideEffects)
      ? globMatcher(sideEffects.map(String))(decodeURI(url.slice(folder.length)))
      : sideEffects !== false;
    if (isListed) continue;
    const message = 'A bundler may drop calls of onImport or guard. Add "*.importspec.*" to "sideEffects".';
    const at = locationOf({ url: `${folder}package.json`, source: '' }, 0);
    findings.add(at, 'IMPORTSPEC_SIDE_EFFECTS', message, 'warning');
  }
}

export function buildFolder(input: string, { files }: FolderListing, out: string, findings: Findings): Built {
  const queries = diskQueries();
  const { earlier, used } = findEarlier(queries, input, files);
  const present = new Set(files);
  const workspace = new Workspace(conditionsOf('import'));
  const naming = new Naming(input, workspace, (name) => present.has(name) && (!earlier.has(name) || used.has(name)));
  let current: File = { url: '', source: '' };
  const host = buildHost(input, workspace, naming, (code, message) =>
    findings.add(locationOf(current, 0), code, message, 'warning'),
  );
  const compiler = new Compiler();
  const declarations = new DeclarationEditor(naming, findings);
  const edited = new Map<string, string>();
  const withEffects: string[] = [];
  const refuse = (file: File, offset: number, kind: ErrorKind, problem: string): void =>
    findings.addThrown(locationOf(file, offset), new ImportSpecError(kind, problem));

  function editsOf(file: File, name: string): [edits: Edit[], tail: string] {
    if (isDeclaration(name)) return [declarations.editsOf(file), ''];
    const { edits, tail, faults, generated, plans } = runSync(compileStandalone(compiler, file, host));
    for (const { at, error } of faults) findings.addThrown({ file: shown(file.url), ...at }, error);
    if (plans.some(({ modules }) => modules.some(({ bound }) => bound.hook ?? bound.guarded))) {
      withEffects.push(...generated.map(({ specifier }) => posix.join(posix.dirname(name), specifier)));
    }
    return [[...edits, ...includeEdits(queries, file)], tail];
  }

  for (const name of files.filter((each) => (isSource(each) || isDeclaration(each)) && !earlier.has(each))) {
    const path = join(input, name);
    const bytes = readBytes(path);
    const source = decode(bytes);
    current = { url: pathToFileURL(path).href, source };
    if (looksLikeUTF16(source) && CODE_FILTER.test(source.replaceAll('\0', ''))) {
      refuse(current, 0, 'UNSUPPORTED', 'The file is encoded in UTF-16. Save it as UTF-8.');
    }
    // The patterns that `importspec types` declares are not imports.
    const mayNeedEdits = CODE_FILTER.test(source) || (isDeclaration(name) && source.includes('importspec'));
    if (!mayNeedEdits || source.startsWith(HEADER)) continue;
    const [edits, tail] = editsOf(current, name);
    if (edits.length === 0 && tail === '') continue;
    if (source.includes('\ufffd') && !Buffer.from(bytes.toString()).equals(bytes)) {
      const problem = 'The file has bytes that are not UTF-8, which an edit would lose. Save it as UTF-8.';
      refuse(current, source.indexOf('\ufffd'), 'UNSUPPORTED', problem);
    }
    const { code, map } = withMap(path, source, applyEdits(source, edits, tail, false));
    const mapName = map && naming.nameOf(pathToFileURL(map[0]).href);
    if (map && mapName && present.has(mapName)) edited.set(mapName, map[1]);
    edited.set(name, bytes.toString().startsWith('\ufeff') ? `\ufeff${code}` : code);
  }

  const { generated } = naming;
  for (const name of generated.keys()) {
    if (!present.has(name) || earlier.has(name)) continue;
    const problem = 'The build needs this name for its runtime. Rename the file.';
    refuse({ url: pathToFileURL(join(input, name)).href, source: '' }, 0, 'COLLISION', problem);
  }
  warnOfSideEffects(workspace, out, withEffects, findings);
  return { generated, edited, unused: new Set([...earlier].filter((name) => !used.has(name) && !generated.has(name))) };
}
