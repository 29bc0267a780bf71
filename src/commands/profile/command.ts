import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ownURL } from '../../base/own-files.js';
import { readText } from '../../disk/files.js';
import { UsageError, type Command } from '../command.js';
import { formatReport, makeReport } from './report.js';
import { readTimeline, type TimedEvent } from './timeline.js';

/** Runs a program under `importspec/auto` until it has started. Undefined when it fails. */
function record(args: readonly string[]): TimedEvent[] | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'importspec-profile-'));
  try {
    const path = join(folder, 'events');
    // Without the cache, every barrel is decided anew and gives its reason.
    const env = { ...process.env, IMPORTSPEC_PROFILE: path, IMPORTSPEC_CACHE: 'off' };
    const { status } = spawnSync(process.execPath, ['--import', ownURL('auto.mjs'), ...args], {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    const lines = readText(path)?.split('\n').slice(0, -1);
    return status === 0 ? lines?.map((line) => JSON.parse(line) as TimedEvent) : undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const profile: Command = {
  options: { json: { type: 'boolean' }, import: { type: 'string', multiple: true } },
  run(options, [entry, ...args]) {
    if (entry === undefined) throw new UsageError("profile takes the program's first file.");
    if (!existsSync(entry)) throw new UsageError(`The entry ${entry} does not exist.`);
    const preloads = ((options['import'] ?? []) as string[]).flatMap((specifier) => ['--import', specifier]);
    const events = record([...preloads, entry, ...args]);
    if (!events) {
      console.error(`importspec: ${entry} failed while it started, so there is nothing to report.`);
      return 1;
    }
    const report = makeReport(entry, readTimeline(events));
    console.log(options['json'] ? JSON.stringify(report, null, 2) : formatReport(report));
    return 0;
  },
};
