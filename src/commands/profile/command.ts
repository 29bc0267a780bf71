import { existsSync } from 'node:fs';
import { ownURL } from '../../base/own-files.js';
import { UsageError, type Command } from '../command.js';
import { runOnce } from '../run-start.js';
import { formatReport, makeReport } from './report.js';
import { joinTimelines, readTimeline, type TimedEvent } from './timeline.js';

const MOST_SECONDS = 600;

export const profile: Command = {
  options: { json: { type: 'boolean' }, import: { type: 'string', multiple: true } },
  async run(options, [entry, ...args]) {
    if (entry === undefined) throw new UsageError("profile takes the program's first file.");
    if (!existsSync(entry)) throw new UsageError(`The entry ${entry} does not exist.`);
    const preloads = ((options['import'] ?? []) as string[]).flatMap((specifier) => ['--import', specifier]);
    const { events, failure } = await runOnce(
      [process.execPath, ...preloads, entry, ...args],
      'profile',
      MOST_SECONDS,
      {
        // The variable reaches a child that is not given its parent's flags.
        NODE_OPTIONS: `--import ${ownURL('auto.mjs')} ${process.env['NODE_OPTIONS'] ?? ''}`,
        // Without the cache, every barrel is decided anew and gives its reason.
        IMPORTSPEC_CACHE: 'off',
      },
    );
    if (failure !== undefined || events.length === 0) {
      console.error(`importspec: ${entry} ${failure ?? 'failed'} while it started, so there is nothing to report.`);
      return 1;
    }
    // The last line of a thread that was stopped may be half written.
    const threads = events.map((text) =>
      text
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line) as TimedEvent),
    );
    const report = makeReport(entry, joinTimelines(threads.map(readTimeline)));
    console.log(options['json'] ? JSON.stringify(report, null, 2) : formatReport(report));
    return 0;
  },
};
