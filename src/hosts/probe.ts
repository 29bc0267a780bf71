import { parseFlags } from '../../loader/node/flags.js';
import { ImportSpecError, LIMITS, quote } from '../base/errors.js';
import { ownPath, ownURL } from '../base/own-files.js';
import type { ProbeQuestion } from '../model/index.js';

export type ProbeAnswer = { names: string[] } | { error: Record<string, string> };

const PROBING = 'IMPORTSPEC_PROBING';

/** A target may need any flag in order to load. These would have the probe run something else, wait, or write files. */
const DERAILING =
  /^(?:-(?:e|p|pe|c|i)$|--(?:eval|print|check|interactive|input-type|entry-url|run)$|--(?:experimental-)?(?:watch|test|inspect|debug|cpu-prof|heap-prof|heapsnapshot|prof|trace-event|report|(?:build-)?snapshot|env-file|tls-keylog))/;

/** Variables that would tie the probe to this process's test run, watcher or cluster. */
const TIES = ['NODE_TEST_CONTEXT', 'WATCH_REPORT_DEPENDENCIES', 'NODE_UNIQUE_ID', 'NODE_CHANNEL_FD'];

/** Loads a target in a separate process. That starts in `folder`, where the flags that it inherits were given. */
export function probe(question: ProbeQuestion, folder: string): string[] {
  const { url } = question;
  const outer = process.env[PROBING]?.split(' ') ?? [];
  if (outer.includes(url)) {
    throw new ImportSpecError('NAMES_UNKNOWN', 'The target leads back to a probe of itself. List the names instead.');
  }
  // An empty value, because Node hands its own NODE_V8_COVERAGE to a child whose environment has none.
  const env: NodeJS.ProcessEnv = { ...process.env, [PROBING]: [...outer, url].join(' '), NODE_V8_COVERAGE: '' };
  for (const name of TIES) delete env[name];
  const flags = parseFlags(process.execArgv).flatMap(({ name, words }) => (DERAILING.test(name) ? [] : words));
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const child = ['--import', ownURL('register.mjs'), ownPath('dist', 'probe.mjs')];
  const result = spawnSync(process.execPath, [...flags, ...child, JSON.stringify(question), process.cwd()], {
    cwd: folder,
    env,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    timeout: LIMITS.probeSeconds * 1000,
    killSignal: 'SIGKILL',
    maxBuffer: Infinity,
  });
  const reply = result.output?.[3];
  if (reply) {
    const answer = JSON.parse(reply) as ProbeAnswer;
    if ('names' in answer) return answer.names;
    throw Object.assign(new Error(answer.error['message']), answer.error);
  }
  if ((result.error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT') {
    throw new ImportSpecError('LIMIT', `The probe took over ${LIMITS.probeSeconds} s. List the names instead.`);
  }
  const cause = result.error?.message ?? `it ended with ${result.signal ?? `status ${result.status}`}`;
  const said = result.stderr ? ` It said ${quote(result.stderr.trim())}.` : '';
  throw new ImportSpecError('NAMES_UNKNOWN', `The probe gave no names: ${cause}.${said} List the names instead.`);
}
