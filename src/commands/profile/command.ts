import { existsSync } from 'node:fs';
import { ownURL } from '../../base/own-files.js';
import { UsageError, type Command } from '../command.js';
import { HALF_A_START, readRunFlags, RUN_FLAGS, runOnce } from '../run-start.js';
import { formatReport, makeReport } from './report.js';
import { joinTimelines, readTimeline, type TimedEvent } from './timeline.js';

const MOST_SECONDS = 600;

export const profile: Command = {
  options: { json: { type: 'boolean' }, import: { type: 'string', multiple: true }, ...RUN_FLAGS },
  async run(options, [entry, ...args]) {
    if (entry === undefined) throw new UsageError("profile takes the program's first file.");
    if (!existsSync(entry)) throw new UsageError(`The entry ${entry} does not exist.`);
    const preloads = ((options['import'] ?? []) as string[]).flatMap((specifier) => ['--import', specifier]);
    const variables = {
      // The variable reaches a child that is not given its parent's flags.
      NODE_OPTIONS: `--import ${ownURL('auto.mjs')} ${process.env['NODE_OPTIONS'] ?? ''}`,
      // Without the cache, every barrel is decided anew and gives its reason.
      IMPORTSPEC_CACHE: 'off',
      IMPORTSPEC_AUTO: '',
    };
    const command = [process.execPath, ...preloads, entry, ...args];
    const runOptions = { seconds: MOST_SECONDS, variables, ...readRunFlags(options) };
    const { events, failure, overBecause, mayBeHalf } = await runOnce(command, 'profile', runOptions);
    if (failure !== undefined || events.length === 0) {
      const way = failure?.startsWith('failed') ? ' To see what it loads before that, add --allow-failure.' : '';
      console.error(
        `importspec: ${entry} ${failure ?? 'failed'} while it started, so there is nothing to report.${way}`,
      );
      return 1;
    }
    // The last line of a thread that was stopped may be half written.
    const threads = events.map((text) =>
      text
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line) as TimedEvent),
    );
    const timelines = threads.map((each) => readTimeline(each, runOptions.until === undefined));
    const report = makeReport(entry, joinTimelines(timelines), overBecause);
    if (mayBeHalf) console.error(HALF_A_START);
    console.log(options['json'] ? JSON.stringify(report, null, 2) : formatReport(report));
    return 0;
  },
};
