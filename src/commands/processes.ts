// Finds and stops all the processes that one run of a command has started.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { readText } from '../disk/files.js';

/** False if there is no such process. A negative number is a group. */
export function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    // The process has ended, or belongs to another user.
    return false;
  }
}

/** The processes that have inherited a variable, given as `name=value`. Only Linux tells. */
function heirsOf(variable: string): number[] {
  if (process.platform !== 'linux' || !existsSync('/proc')) return [];
  const pids = readdirSync('/proc').map(Number).filter(Boolean);
  return pids.filter((pid) => readText(`/proc/${pid}/environ`)?.split('\0').includes(variable));
}

/** A child may have left the leader's group, and is then known by its report or by a variable. */
export function killAll(leader: number, reported: readonly number[], variable: string): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(leader), '/t', '/f']);
    return;
  }
  for (const pid of [-leader, ...reported, ...heirsOf(variable)]) signal(pid, 'SIGKILL');
}
