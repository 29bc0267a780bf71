import { mkdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInstalled, isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { Disk } from '../../disk/disk.js';
import { pathOf, readText } from '../../disk/files.js';
import { isDeclaration, isSource } from '../../disk/source-files.js';
import { writeAtomically } from '../../disk/write.js';
import { keyName, type Node } from '../../syntax/index.js';
import { UsageError, writing, type Command, type ExitCode } from '../command.js';
import { Draft, WriteError } from '../editing/draft.js';
import { respell } from '../editing/style.js';
import { Findings } from '../findings.js';
import { startReading, urlOf } from '../program.js';
import { openProjects, type Project } from '../project.js';
import { count, shown } from '../terminal.js';
import { FROM_ROOT } from './body.js';
import { collect, type Collected } from './collect.js';
import { isOwn } from './collisions.js';
import { declarations, HEADER, nameFrom, type Declarations } from './declarations.js';
import type { Declaring } from './declare-module.js';
import type { Owner } from './entries.js';
import { outputsOf } from './outputs.js';
import { addEmptyMenus, findTwoMenus } from './two-menus.js';
import { Typings } from './typings.js';
import { runOnChange } from './watch.js';

interface Settings {
  project: string | undefined;
  out: string | undefined;
  check: boolean;
  fix: boolean;
}

interface Outcome {
  code: ExitCode;
  findings: Findings;
  summary: string;
  out: string;
  /** The folders that hold what the declarations were made from. */
  folders: string[];
}

interface Declared extends Declarations {
  collected: Collected;
  findings: Findings;
  folders: string[];
  /** The barrels that need a menu of their own. */
  barrels: string[];
  isSameAs(text: string): boolean;
  isOldFormOf(text: string): boolean;
}

/** The folder of the package that a file is in, where TypeScript first looks for node_modules. */
function packageFolder(out: string, { root }: Project): string {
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

function declare(sharing: readonly Project[], out: string): Declared {
  const [project] = sharing as [Project];
  const listings = sharing.map((each) => each.list((path) => isSource(path) || isDeclaration(path)));
  const files = listings
    .flatMap((each) => each.files)
    .filter((path) => !isDeclaration(path) || readText(path)?.startsWith(HEADER) === false);
  const reading = startReading(project, new Findings(), { declarations: true });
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
  const collected = collect(files.map(urlOf), reading, typings, ownerOf);
  const url = pathToFileURL(out).href;
  const root = packageFolder(out, project);
  const name: Declaring['name'] = (module, written) => nameFrom(queries, url, module, written, root);
  const declaring = { queries, typings, isAmbient: true, name };
  const declared = declarations(declaring, collected, findings);
  const barrels = findTwoMenus(queries, files.map(urlOf), findings);
  const isSameAs = (text: string): boolean =>
    text === declared.text || haveSameSyntax(queries, url, text, declared.text);
  const isOldFormOf = (text: string): boolean =>
    [false, true].some((hasOldNew) => {
      const old = declarations({ ...declaring, hasOldNew, hasOldGenerators: true }, collected, new Findings());
      return haveSameSyntax(queries, url, text, old.text);
    });
  const read = [...collected.files, ...queries.filesRead()].filter((url) => !isInstalled(url));
  const folders = [
    ...listings.flatMap((each) => each.folders),
    ...read.flatMap((url) => pathOf(url) ?? []).map(dirname),
  ];
  return { ...declared, collected, findings, folders, barrels, isSameAs, isOldFormOf };
}

function warnOfSettings(project: Project, out: string, { collected, findings }: Declared): void {
  const at = { file: shown(urlOf(project.path)), line: 1, column: 1 };
  if (!project.isConfigured) return;
  if (!project.includes(out)) {
    findings.add(at, 'NOT_INCLUDED', `TypeScript will not see ${basename(out)}. Add it to "include".`, 'warning');
  }
  const { declaration, composite, noEmit } = project.options;
  const scripts = JSON.stringify(new Disk().packageAt(urlOf(project.path))?.manifest.scripts ?? '');
  if ((declaration ?? composite) && !noEmit && collected.entries.some(isOwn) && !scripts.includes('importspec build')) {
    const message =
      'The .d.ts files that tsc writes keep their specs, which a consumer without importspec takes for "any". Run "importspec build" on the output.';
    findings.add(at, 'IMPORTSPEC_DECLARATIONS', message, 'warning');
  }
}

/** Returns how many edits it has made. */
function applyFixes({ fixes, barrels }: Declared): number {
  const draft = new Draft();
  try {
    for (const file of new Set([...fixes.keys()].map((use) => use.file))) {
      const own = [...fixes].filter(([use]) => use.file === file);
      draft.edit(
        file,
        own.map(([{ use }, specifier]) => respell(file.source, use.offset, specifier)),
      );
    }
    addEmptyMenus(draft, barrels);
    draft.write();
  } catch (error) {
    throw error instanceof WriteError ? new UsageError(error.message) : error;
  }
  return fixes.size + barrels.length;
}

function generate(sharing: readonly Project[], out: string, { check, fix }: Settings, isOneOfMany: boolean): Outcome {
  const [project] = sharing as [Project];
  const name = shown(pathToFileURL(out).href);
  // Git may have changed the line endings.
  const existing = readText(out)?.replaceAll('\r\n', '\n');
  if (existing && !existing.startsWith(HEADER)) {
    throw new UsageError(`${name} was not written by importspec. Delete it, or choose another with --out.`);
  }
  let declared = declare(sharing, out);
  const fixed = fix ? applyFixes(declared) : 0;
  if (fixed > 0) declared = declare(sharing, out);
  const { text, collected, findings, folders } = declared;
  // Of the projects in one folder, one that has no specs needs no file that it would not even see.
  const isNeeded = !isOneOfMany || collected.entries.length > 0 || project.includes(out);
  const differs = existing === undefined ? isNeeded : !declared.isSameAs(existing);
  // An upgrade must not fail the checks of a project that has not changed.
  const isOldForm = check && differs && existing !== undefined && declared.isOldFormOf(existing);
  const stale = differs && !isOldForm;
  if (stale && !check) writing(`${out} cannot`, () => writeAtomically(out, text));
  const servesEditors =
    text.includes(`export * from "${FROM_ROOT}`) || (text.includes(FROM_ROOT) && collected.files.some(isTypeScript));
  try {
    if (servesEditors && !check) mkdirSync(join(packageFolder(out, project), 'node_modules'), { recursive: true });
  } catch {
    // Only the search for references needs it.
  }
  if (isNeeded) {
    for (const each of sharing) warnOfSettings(each, out, declared);
  }
  const verdict =
    existing === undefined && !isNeeded
      ? 'is not needed'
      : !stale
        ? 'is up to date'
        : check
          ? 'is out of date; run "importspec types"'
          : 'written';
  if (isOldForm) {
    console.log(`${name} does not yet check the arguments of new or of generators. Run "importspec types" for that.`);
  }
  const counts = [
    count(collected.entries.filter(isOwn).length, 'spec'),
    ...(fix ? [`${fixed} rewritten`] : []),
    findings.summary(),
  ];
  return {
    code: findings.errors > 0 || (stale && check) ? 1 : 0,
    findings,
    summary: `${name} ${verdict}: ${counts.join(', ')}`,
    out,
    folders,
  };
}

function generateAll(settings: Settings): Outcome[] {
  const all = openProjects(settings.project);
  const [first] = all;
  const projects = all.filter((each) => each.list().files.length > 0);
  if (projects.length === 0) throw new UsageError(`The project at ${first.root} has no source files.`);
  if (settings.out !== undefined && projects[0] !== first) {
    const names = projects.map(({ path }) => shown(urlOf(path))).join(', ');
    throw new UsageError(`--out is for one project, and this one only refers to ${names}. Choose one with --project.`);
  }
  // The projects that others refer to come first, since fixing one changes what the others see.
  const outputs =
    settings.out === undefined ? outputsOf(projects.toReversed()) : new Map([[resolve(settings.out), [first]]]);
  return [...outputs].map(([out, sharing]) => generate(sharing, out, settings, outputs.size > 1));
}

function print({ findings, summary }: Outcome): void {
  findings.print();
  console.log(summary);
}

function watch(settings: Settings): void {
  let folders = [openProjects(settings.project)[0].root];
  const last = new Map<string, string>();
  runOnChange(
    () => {
      try {
        const outcomes = generateAll(settings);
        for (const outcome of outcomes) {
          const findings = JSON.stringify(outcome.findings.list());
          if (findings !== last.get(outcome.out) || !outcome.summary.includes('is up to date')) print(outcome);
          last.set(outcome.out, findings);
        }
        folders = [folders[0] ?? '', ...outcomes.flatMap((outcome) => outcome.folders)];
      } catch (error) {
        // The configuration may be in the middle of an edit.
        if (!(error instanceof UsageError)) throw error;
        console.error(`importspec: ${error.message}`);
        last.clear();
      }
      return folders;
    },
    (path) => [...last.keys()].some((out) => path.startsWith(out)),
  );
}

export const types: Command = {
  options: {
    project: { type: 'string', short: 'p' },
    out: { type: 'string' },
    check: { type: 'boolean' },
    watch: { type: 'boolean' },
    fix: { type: 'boolean' },
  },
  run(options, [extra]) {
    if (extra !== undefined) throw new UsageError(`types takes no "${extra}". Name a project with --project.`);
    if (options['check']) {
      for (const other of ['watch', 'fix']) {
        if (options[other]) throw new UsageError(`--check and --${other} conflict. Keep one.`);
      }
    }
    const { project, out } = options as Partial<Settings>;
    if (out !== undefined && !/\.d\.[cm]?ts$/.test(out)) throw new UsageError('--out must name a .d.ts file.');
    const settings = { project, out, check: options['check'] === true, fix: options['fix'] === true };
    if (options['watch']) {
      watch(settings);
      return 0;
    }
    const outcomes = generateAll(settings);
    outcomes.forEach(print);
    return outcomes.some(({ code }) => code !== 0) ? 1 : 0;
  },
};
