// Runs a command once, until all its threads under `auto` have settled, and leaves no process behind.
import { spawn, type ChildProcess } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { readText } from '../disk/files.js';
import { OVER_FILE, type Warming, type WarmReport } from '../model/index.js';
import { UsageError, type Command } from './command.js';
import { killAll, signal } from './processes.js';

const POLL_MS = 50;
/** A child that has only just been started needs this long to make itself known. */
const SETTLED_MS = 400;
/** A worker that was terminated, or that blocks while it waits for work, never says that it has settled. */
const WORKER_MS = 5000;
/** What a command has printed may arrive a moment after its end, and never ends if a child holds the pipe. */
const LAST_OUTPUT_MS = 200;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface RunOptions {
  seconds: number;
  /** The text whose printing ends the start. */
  until: string | undefined;
  allowsFailure: boolean;
  variables?: NodeJS.ProcessEnv;
}

/** The flags that `warm` and `profile` share. */
export const RUN_FLAGS: Command['options'] = { until: { type: 'string' }, 'allow-failure': { type: 'boolean' } };

export function readRunFlags(flags: Record<string, unknown>): Pick<RunOptions, 'until' | 'allowsFailure'> {
  const until = flags['until'] as string | undefined;
  if (until === '') throw new UsageError('--until takes a text that the program prints when it has started.');
  return { until, allowsFailure: flags['allow-failure'] === true };
}

export interface Run {
  reports: WarmReport[];
  /** Under `profile`, the lines that each thread has recorded. */
  events: string[];
  /** How the command went wrong, as the end of a sentence. */
  failure: string | undefined;
  /** Why the start was taken to be over, as the end of a sentence. */
  overBecause: string;
  /** True if an entry's top-level await was still pending then. */
  mayBeHalf: boolean;
}

export const HALF_A_START =
  "warning: the entry's top-level await was still pending, so this may be half a start. Name a text that the program " +
  'prints when it is ready with --until.';

function readAll(folder: string, ending: string): string[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(ending));
  return names.map((name) => readText(join(folder, name)) ?? '');
}

const readReports = (folder: string): WarmReport[] =>
  readAll(folder, '.json').map((text) => JSON.parse(text) as WarmReport);

/** The number of a process that has ended may be another's by now. */
function running(reports: readonly WarmReport[]): number[] {
  const started = reports.filter(({ isMain, state }) => isMain && state !== 'ended');
  return started.map(({ pid }) => pid).filter((pid) => signal(pid, 0));
}

/** Calls `onSeen` when a stream has had a text, whatever colours and chunks it came in. */
function watchFor(text: string, stream: Readable, onSeen: () => void): void {
  let recent = '';
  stream.setEncoding('utf8').on('data', (chunk: string) => {
    recent += chunk;
    if (stripVTControlCharacters(recent).includes(text)) onSeen();
    recent = recent.slice(-(text.length + 1000));
  });
}

/** One process that has been started, as far as it can be seen from outside. */
class Started {
  readonly child: ChildProcess;
  /** Undefined while it runs. `fault` is undefined for exit code 0. */
  end: { at: number; fault: string | undefined; hasRun: boolean } | undefined;
  hasPrinted = false;

  constructor([program = '', ...args]: readonly string[], env: NodeJS.ProcessEnv, folder: string, until?: string) {
    const output = until === undefined ? (['ignore', 'inherit'] as const) : (['pipe', 'pipe'] as const);
    this.child = spawn(program, args, { env, stdio: ['ignore', ...output], detached: process.platform !== 'win32' });
    this.child.on('error', ({ message }) => {
      this.end = { at: Date.now(), fault: `could not be started: ${message}`, hasRun: false };
    });
    this.child.on('exit', (code, name) => {
      const byCode = code === 0 ? undefined : `failed with exit code ${code}`;
      this.end = { at: Date.now(), fault: name ? `was killed by ${name}` : byCode, hasRun: true };
    });
    const { stdout, stderr } = this.child;
    if (until === undefined || !stdout || !stderr) return;
    stderr.pipe(process.stderr, { end: false });
    const onSeen = (): void => {
      if (!this.hasPrinted) writeFileSync(join(folder, OVER_FILE), '');
      this.hasPrinted = true;
    };
    for (const stream of [stdout, stderr]) watchFor(until, stream, onSeen);
  }
}

function failureOf({ end, hasPrinted }: Started, { until, allowsFailure }: RunOptions): string | undefined {
  if (!end || (allowsFailure && end.hasRun)) return undefined;
  if (end.fault !== undefined) return end.fault;
  return until === undefined || hasPrinted ? undefined : `ended without printing ${JSON.stringify(until)}`;
}

function whyOver({ end, hasPrinted }: Started, reports: readonly WarmReport[], { until }: RunOptions): string {
  const reasons = new Set(reports.filter(({ isMain }) => isMain).map(({ overBecause }) => overBecause));
  if (hasPrinted) return `it printed ${JSON.stringify(until)}`;
  if (reasons.has('awaiting')) return 'it loaded nothing for five seconds';
  if (reasons.has('listening')) return 'it was listening';
  return end ? `it ${end.fault ?? 'ended'}` : 'it loaded nothing for a second';
}

/** False if the time is up first. */
async function waitForEndOfStart(started: Started, folder: string, options: RunOptions): Promise<boolean> {
  const deadline = Date.now() + options.seconds * 1000;
  let busyAt = Date.now();
  while (Date.now() <= deadline) {
    const { end, hasPrinted } = started;
    const reports = readReports(folder);
    const alive = running(reports);
    const isLoading = reports.some(
      ({ state, pid, isMain, time }) =>
        state === 'loading' && alive.includes(pid) && (isMain || Date.now() - time < WORKER_MS),
    );
    const mayStillPrint = options.until !== undefined && !hasPrinted && (!end || Date.now() - end.at < LAST_OUTPUT_MS);
    // A command such as `npm start` takes a while to come to the program.
    const hasYetToBegin = !end && alive.length === 0 && !hasPrinted;
    if (isLoading || mayStillPrint || hasYetToBegin) busyAt = Date.now();
    if (end?.fault !== undefined && !mayStillPrint) return true;
    if ((end && !isLoading && !mayStillPrint) || Date.now() - busyAt > SETTLED_MS) return true;
    await setTimeout(POLL_MS);
  }
  return false;
}

export async function runOnce(command: readonly string[], mode: Warming['mode'], options: RunOptions): Promise<Run> {
  const { seconds, until, variables } = options;
  const folder = mkdtempSync(join(tmpdir(), 'importspec-warm-'));
  const warming: Warming = { mode, reports: folder, owner: process.pid, waitsForText: until !== undefined };
  const mark = JSON.stringify(warming);
  const started = new Started(command, { ...process.env, ...variables, IMPORTSPEC_WARM: mark }, folder, until);
  const cleanUp = (): void => {
    const { pid, stdout, stderr } = started.child;
    if (pid !== undefined) killAll(pid, running(readReports(folder)), `IMPORTSPEC_WARM=${mark}`);
    stdout?.destroy();
    stderr?.destroy();
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  const interrupt = (name: NodeJS.Signals): never => {
    cleanUp();
    console.error(`importspec: warm was stopped by ${name}. The cache is usable, but may not be complete.`);
    process.exit(128 + constants.signals[name]);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    const isOver = await waitForEndOfStart(started, folder, options);
    const reports = readReports(folder);
    const awaited = until === undefined ? 'end, listen or go quiet' : `print ${JSON.stringify(until)}`;
    return {
      reports,
      events: isOver ? readAll(folder, '.events') : [],
      failure: isOver ? failureOf(started, options) : `did not ${awaited} within ${seconds} s`,
      overBecause: whyOver(started, reports, options),
      mayBeHalf: reports.some(({ overBecause }) => overBecause === 'awaiting'),
    };
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
    cleanUp();
  }
}
