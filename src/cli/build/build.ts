// Works out the whole of a build in memory, so that a fault in any file leaves every file as it was.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ImportSpecError } from '../../base/errors.js';
import { runSync } from '../../base/task.js';
import { decode, looksLikeUTF16 } from '../../base/text.js';
import { Compiler } from '../../compiler/compiler.js';
import { compileStandalone, type StandaloneHost } from '../../compiler/standalone.js';
import { GENERATED_HEADER } from '../../emit/readable.js';
import { literal } from '../../emit/syntax.js';
import type { Edit } from '../../importer/edits.js';
import type { File } from '../../importer/lazy-uses.js';
import { readText } from '../../hosts/files.js';
import { importConditions } from '../../hosts/flags.js';
import { isDeclaration, isSource } from '../../hosts/source-files.js';
import { Disk, toolHost } from '../../hosts/tool-host.js';
import type { Tool } from '../../hosts/tool.js';
import { globMatcher } from '../../plan/side-effects.js';
import { applyEdits } from '../../plugins/apply.js';
import { CODE_FILTER } from '../../plugins/detect.js';
import { locationOf, type Findings } from '../findings.js';
import { shown } from '../terminal.js';
import { HEADER } from '../types/declarations.js';
import { DeclarationEditor } from './declarations.js';
import type { FolderListing } from './listing.js';
import { compiledSpecifier, Naming } from './naming.js';
import { withMap } from './source-maps.js';
import type { Built } from './write.js';

const GENERATED_NAME = /\.importspec\.(?:d\.)?[cm]?[jt]s$/;

/** The generated files of an earlier build, and those among them that the other files still lead to. */
function findEarlier(input: string, files: readonly string[]): { earlier: Set<string>; used: Set<string> } {
  const read = (name: string): string => readText(join(input, name)) ?? '';
  const earlier = new Set(files.filter((name) => GENERATED_NAME.test(name) && read(name).startsWith(GENERATED_HEADER)));
  const reached = new Set(
    files.filter((name) => earlier.size > 0 && !earlier.has(name) && /\.[cm]?[jt]sx?$/.test(name)),
  );
  for (const name of reached) {
    for (const [, path = ''] of read(name).matchAll(/["'](\.[^"'\n]*\.importspec\.[cm]?js)["']/g)) {
      const next = posix.join(posix.dirname(name), path);
      reached.add(isDeclaration(name) ? next.replace(/\.([cm]?)js$/, '.d.$1ts') : next);
    }
  }
  return { earlier, used: new Set([...earlier].filter((name) => reached.has(name))) };
}

function buildHost(input: string, disk: Disk, naming: Naming, warn: Tool['warn']): StandaloneHost {
  const { nameGenerated, nameRuntime, nameModule } = naming;
  const root = pathToFileURL(join(input, '/')).href;
  const host = toolHost(
    { root, conditions: importConditions(), resolve: () => undefined, nameGenerated, nameRuntime, nameModule, warn },
    disk,
  );
  return {
    ...host,
    resolve: (specifier, base, attributes) => host.resolve(compiledSpecifier(specifier, base), base, attributes),
    respell: ({ specifier, base }) => ({ specifier: compiledSpecifier(specifier, base), base }),
  };
}

/** A consumer's loader reads the includes of a menu, so they too must name the compiled files. */
function includeEdits({ url, source }: File): Edit[] {
  const list = source.includes('exportMenu') ? /\binclude["']?\s*:\s*\[[^]*?["'`],?\s*\]/.exec(source) : null;
  return [...(list?.[0].matchAll(/(["'`])(\.\.?\/[^\\\n]*?)\1/g) ?? [])].flatMap(
    ({ 0: text, 2: specifier = '', index }) => {
      const compiled = compiledSpecifier(specifier, url);
      const start = (list?.index ?? 0) + index;
      return compiled === specifier ? [] : [{ start, end: start + text.length, text: literal(compiled) }];
    },
  );
}

/** A bundler drops a module that its package clears, and with it a call of `onImport` or `guard`. */
function warnOfSideEffects(disk: Disk, out: string, withEffects: readonly string[], findings: Findings): void {
  for (const name of withEffects) {
    const url = pathToFileURL(join(out, name)).href;
    const { folder = '', manifest: { sideEffects } = {} } = disk.packages.at(url) ?? {};
    const isListed = Array.isArray(sideEffects)
      ? globMatcher(sideEffects.map(String))(decodeURI(url.slice(folder.length)))
      : sideEffects !== false;
    if (isListed) continue;
    const message = 'A bundler may drop calls of onImport or guard. Add "*.importspec.*" to "sideEffects".';
    findings.add(
      { file: shown(`${folder}package.json`), line: 1, column: 1 },
      'IMPORTSPEC_SIDE_EFFECTS',
      message,
      'warning',
    );
  }
}

export function buildFolder(input: string, { files }: FolderListing, out: string, findings: Findings): Built {
  const { earlier, used } = findEarlier(input, files);
  const present = new Set(files);
  const disk = new Disk(importConditions());
  const naming = new Naming(input, disk, (name) => present.has(name) && (!earlier.has(name) || used.has(name)));
  let current: File = { url: '', source: '' };
  const host = buildHost(input, disk, naming, (code, message) =>
    findings.add(locationOf(current, 0), code, message, 'warning'),
  );
  const compiler = new Compiler();
  const declarations = new DeclarationEditor(naming, findings);
  const edited = new Map<string, string>();
  const withEffects: string[] = [];

  function editsOf(file: File, name: string): [edits: Edit[], tail: string] {
    if (isDeclaration(name)) return [declarations.editsOf(file), ''];
    const { edits, tail, faults, generated } = runSync(compileStandalone(compiler, file, host));
    for (const { at, error } of faults) findings.addThrown({ file: shown(file.url), ...at }, error);
    for (const { specifier, source } of generated) {
      if (/^ *(?:hook|guarded): |[{,] (?:hook|guarded): /m.test(source))
        withEffects.push(posix.join(posix.dirname(name), specifier));
    }
    return [[...edits, ...includeEdits(file)], tail];
  }

  for (const name of files.filter((each) => (isSource(each) || isDeclaration(each)) && !earlier.has(each))) {
    const path = join(input, name);
    const bytes = readFileSync(path);
    const source = decode(bytes);
    current = { url: pathToFileURL(path).href, source };
    if (looksLikeUTF16(source) && CODE_FILTER.test(source.replaceAll('\0', ''))) {
      findings.addThrown(
        locationOf(current, 0),
        new ImportSpecError('UNSUPPORTED', 'The file is encoded in UTF-16. Save it as UTF-8.'),
      );
    }
    // The patterns that `importspec types` declares are not imports.
    if (!CODE_FILTER.test(source) || source.startsWith(HEADER)) continue;
    const [edits, tail] = editsOf(current, name);
    if (edits.length === 0 && tail === '') continue;
    if (source.includes('\ufffd') && !Buffer.from(bytes.toString()).equals(bytes)) {
      findings.addThrown(
        locationOf(current, source.indexOf('\ufffd')),
        new ImportSpecError(
          'UNSUPPORTED',
          'The file has bytes that are not UTF-8, which an edit would lose. Save it as UTF-8.',
        ),
      );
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
    findings.addThrown(
      locationOf({ url: pathToFileURL(join(input, name)).href, source: '' }, 0),
      new ImportSpecError('COLLISION', problem),
    );
  }
  warnOfSideEffects(disk, out, withEffects, findings);
  return { generated, edited, unused: new Set([...earlier].filter((name) => !used.has(name) && !generated.has(name))) };
}
