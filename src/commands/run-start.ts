// Runs a command once, until all its threads under `auto` have settled, and leaves no process behind.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { readText } from '../disk/files.js';
import type { Warming, WarmReport } from '../model/index.js';

const POLL_MS = 50;
/** A child that has only just been started needs this long to make itself known. */
const SETTLED_MS = 400;
/** A worker that was terminated, or that blocks while it waits for work, never says that it has settled. */
const WORKER_MS = 5000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface Run {
  reports: WarmReport[];
  /** Under `profile`, the lines that each thread has recorded. */
  events: string[];
  /** How the command went wrong, as the end of a sentence. */
  failure: string | undefined;
}

function readAll(folder: string, ending: string): string[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(ending));
  return names.map((name) => readText(join(folder, name)) ?? '');
}

const readReports = (folder: string): WarmReport[] =>
  readAll(folder, '.json').map((text) => JSON.parse(text) as WarmReport);

/** False if there is no such process. A negative number is a group. */
function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** The number of a process that has ended may be another's by now. */
function running(reports: readonly WarmReport[]): number[] {
  return reports
    .filter(({ isMain, state, pid }) => isMain && state !== 'ended' && signal(pid, 0))
    .map(({ pid }) => pid);
}

/** The processes that have inherited this run's variable. Only Linux tells. */
function heirs(folder: string): number[] {
  const pids =
    process.platform === 'linux' && existsSync('/proc') ? readdirSync('/proc').map(Number).filter(Boolean) : [];
  const isMark = (entry: string): boolean =>
    entry.startsWith('IMPORTSPEC_WARM=') && entry.includes(JSON.stringify(folder));
  return pids.filter((pid) => readText(`/proc/${pid}/environ`)?.split('\0').some(isMark));
}

/** A child may have left the group, and is then known by its report or its variables. */
function killAll(pid: number | undefined, folder: string): void {
  if (pid === undefined) return;
  if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
  else for (const each of [-pid, ...running(readReports(folder)), ...heirs(folder)]) signal(each, 'SIGKILL');
}

export async function runOnce(
  [program = '', ...args]: readonly string[],
  mode: Warming['mode'],
  seconds: number,
  variables: NodeJS.ProcessEnv = {},
): Promise<Run> {
  const folder = mkdtempSync(join(tmpdir(), 'importspec-warm-'));
  const env = {
    ...process.env,
    ...variables,
    IMPORTSPEC_WARM: JSON.stringify({ mode, reports: folder, owner: process.pid } satisfies Warming),
  };
  const child = spawn(program, args, {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
    detached: process.platform !== 'win32',
  });
  let [hasEnded, failure] = [false, undefined as string | undefined];
  child.on('error', ({ message }) => ([hasEnded, failure] = [true, `could not be started: ${message}`]));
  child.on('exit', (code, name) => {
    hasEnded = true;
    failure = name ? `was killed by ${name}` : code === 0 ? undefined : `failed with exit code ${code}`;
  });
  const end = (): void => {
    killAll(child.pid, folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  const interrupt = (name: NodeJS.Signals): never => {
    end();
    console.error(`importspec: warm was stopped by ${name}. The cache is usable, but may not be complete.`);
    process.exit(128 + constants.signals[name]);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    const deadline = Date.now() + seconds * 1000;
    for (let busyAt = Date.now(); ; await setTimeout(POLL_MS)) {
      const reports = readReports(folder);
      const alive = running(reports);
      const isBusy = reports.some(
        ({ state, pid, isMain, time }) =>
          state === 'loading' && alive.includes(pid) && (isMain || Date.now() - time < WORKER_MS),
      );
      const isIdle = hasEnded || alive.length > 0;
      if (isBusy || !isIdle) busyAt = Date.now();
      if (failure !== undefined || (hasEnded && !isBusy) || Date.now() - busyAt > SETTLED_MS)
        return { reports, events: readAll(folder, '.events'), failure };
      if (Date.now() > deadline)
        return { reports, events: [], failure: `did not end, listen or go quiet within ${seconds} s` };
    }
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
    end();
  }
}
