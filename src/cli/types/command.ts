
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { filesOf } from '../../exports/cache.js';
import { pathOf, readText } from '../../hosts/files.js';
import { writeAtomically } from '../../hosts/write.js';
import { UsageError, type Command, type ExitCode } from '../command.js';
import type { Findings } from '../findings.js';
import { startReading, urlOf } from '../program.js';
import { openProject, type Project } from '../project.js';
import { count, shown } from '../terminal.js';
import { collect } from './collect.js';
import { declarations, HEADER } from './declarations.js';
import { runOnChange } from './watch.js';

interface Outcome {
  code: ExitCode;
  findings: Findings;
  summary: string;
  /** Those that hold what the declarations were made from. */
  folders: string[];
}

function write(path: string, text: string): void {
  try {
    writeAtomically(path, text);
  } catch (error) {
    throw new UsageError(`${path} cannot be written: ${(error as Error).message}`);
  }
}

function generate(project: Project, out: string, onlyCheck: boolean): Outcome {
  const { files, folders } = project.list();
  if (files.length === 0) throw new UsageError(`The project at ${project.root} has no source files.`);
  const reading = startReading(project);
  const { context, findings } = reading;
  const outURL = pathToFileURL(out).href;
  const collected = collect(files.map(urlOf), reading);
  const text = declarations(context, outURL, collected, findings);

  // Git may have changed the line endings.
  const existing = readText(out)?.replaceAll('\r\n', '\n');
  if (existing && !existing.startsWith(HEADER)) {
    throw new UsageError(`${shown(outURL)} was not written by importspec. Delete it, or choose another with --out.`);
  }
  const stale = existing !== text;
  if (stale && !onlyCheck) write(out, text);
  if (project.configPath && !project.includes(out)) {
    const at = { file: shown(urlOf(project.configPath)), line: 1, column: 1 };
    findings.add(at, 'NOT_INCLUDED', `TypeScript will not see ${basename(out)}. Add it to "include".`, 'warning');
  }
  const verdict = !stale ? 'is up to date' : onlyCheck ? 'is out of date; run "importspec types"' : 'written';
  const read = [...collected.files, ...filesOf(context.dependencies)].filter((url) => !url.includes('/node_modules/'));
  return {
    code: findings.errors > 0 || (stale && onlyCheck) ? 1 : 0,
    findings,
    summary: `${shown(outURL)} ${verdict}: ${count(collected.entries.length, 'spec')}, ${findings.summary()}`,
    folders: [...folders, ...read.flatMap((url) => pathOf(url) ?? []).map(dirname)],
  };
}

function print({ findings, summary }: Outcome): void {
  findings.print();
  console.log(summary);
}

function watch(given: string | undefined, out: string): void {
  let folders = [openProject(given).root];
  let last = '';
  runOnChange(
    () => {
      try {
        const outcome = generate(openProject(given), out, false);
        const findings = JSON.stringify(outcome.findings.list());
        if (findings !== last || !outcome.summary.includes('is up to date')) print(outcome);
        [last, folders] = [findings, outcome.folders];
      } catch (error) {
        // The configuration may be in the middle of an edit.
        if (!(error instanceof UsageError)) throw error;
        console.error(`importspec: ${error.message}`);
        last = '';
      }
      return folders;
    },
    (path) => path.startsWith(out),
  );
}

export const types: Command = {
  options: {
    project: { type: 'string', short: 'p' },
    out: { type: 'string' },
    check: { type: 'boolean' },
    watch: { type: 'boolean' },
  },
  run(options, [extra]) {
    if (extra !== undefined) throw new UsageError(`types takes no "${extra}". Name a project with --project.`);
    if (options['check'] && options['watch']) throw new UsageError('--check and --watch conflict. Keep one.');
    const given = options['project'] as string | undefined;
    const project = openProject(given);
    const out = resolve((options['out'] as string | undefined) ?? join(project.root, 'importspec-env.d.ts'));
    if (!/\.d\.[cm]?ts$/.test(out)) throw new UsageError('--out must name a .d.ts file.');
    if (options['watch']) {
      watch(given, out);
      return 0;
    }
    const outcome = generate(project, out, options['check'] === true);
    print(outcome);
    return outcome.code;
  },
};
