import { mkdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isTypeScript } from '../../base/urls.js';
import { Disk } from '../../disk/disk.js';
import { readText } from '../../disk/files.js';
import { writeAtomically } from '../../disk/write.js';
import { UsageError, writing, type Command, type ExitCode } from '../command.js';
import { Draft, WriteError } from '../editing/draft.js';
import { respell } from '../editing/style.js';
import type { Findings } from '../findings.js';
import { urlOf } from '../program.js';
import { openProjects, type Project } from '../project.js';
import { finish } from '../steps.js';
import { count, shown } from '../terminal.js';
import { FROM_ROOT } from './body.js';
import { isOwn } from './collisions.js';
import { updateMap } from './declaration-map.js';
import { HEADER } from './declarations.js';
import { declare, packageFolder, type Declared } from './declare.js';
import { outputsOf } from './outputs.js';
import { addEmptyMenus } from './two-menus.js';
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
  let declared = finish(declare(sharing, out));
  const fixed = fix ? applyFixes(declared) : 0;
  if (fixed > 0) declared = finish(declare(sharing, out));
  const { text, collected, findings, folders } = declared;
  // Of the projects in one folder, one that has no specs needs no file that it would not even see.
  const isNeeded = !isOneOfMany || collected.entries.length > 0 || project.includes(out);
  const differs = existing === undefined ? isNeeded : !declared.isSameAs(existing);
  // An upgrade must not fail the checks of a project that has not changed.
  const isOldForm = check && differs && existing !== undefined && declared.isOldFormOf(existing);
  const stale = differs && !isOldForm;
  if (stale && !check) writing(`${out} cannot`, () => writeAtomically(out, text));
  if (!check && (stale || existing)) writing(`${out}.map cannot`, () => updateMap(out, declared.mapOf));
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
