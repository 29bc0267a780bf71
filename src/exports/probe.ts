import { ImportSpecError, LIMITS, quote } from '../errors.js';
import { ownPath, ownURL } from '../paths.js';
import type { Module } from './types.js';

/** What the probe's process is asked. Without a holder, it lists the properties of `module.exports`. */
export interface ProbeQuestion {
  url: string;
  format: Module['format'];
  holder?: { name: string; construct: boolean; args: Array<[string, unknown]> };
}

export type ProbeAnswer = { names: string[] } | { error: Record<string, string> };

const PROBING = 'IMPORTSPEC_PROBING';

/** Flags that decide how modules load. Others, like --watch, --test and --inspect, would derail the probe. */
const FLAG_WITH_VALUE = /^(?:--import|--require|-r|--(?:experimental-)?loader|--conditions|-C)$/;
const FLAG =
  /^--(?:import=|require=|loader=|conditions=|preserve-symlinks|(?:no-)?(?:experimental-(?!test)|strip-types))/;

/** Variables that would tie the probe to this process's test run, watcher or cluster. */
const TIES = ['NODE_TEST_CONTEXT', 'WATCH_REPORT_DEPENDENCIES', 'NODE_UNIQUE_ID', 'NODE_CHANNEL_FD'];

const answers = new Map<string, string[]>();

/** Loads a target in a separate process, once, to learn the names that exist only at run time. */
export function probe(question: ProbeQuestion): string[] {
  const asked = JSON.stringify(question);
  let names = answers.get(asked);
  if (!names) answers.set(asked, (names = ask(question.url, asked)));
  return names;
}

/** For a long-running command that must see edits to targets. */
export function forgetProbes(): void {
  answers.clear();
}

function ask(url: string, question: string): string[] {
  const outer = process.env[PROBING]?.split(' ') ?? [];
  if (outer.includes(url)) {
    throw new ImportSpecError('NAMES_UNKNOWN', 'The target leads back to a probe of itself. List the names instead.');
  }
  // An empty value, because Node hands its own NODE_V8_COVERAGE to a child whose environment has none.
  const env: NodeJS.ProcessEnv = { ...process.env, [PROBING]: [...outer, url].join(' '), NODE_V8_COVERAGE: '' };
  for (const name of TIES) delete env[name];
  const flags = process.execArgv.filter(
    (flag, index, all) => FLAG.test(flag) || FLAG_WITH_VALUE.test(flag) || FLAG_WITH_VALUE.test(all[index - 1] ?? ''),
  );
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const result = spawnSync(
    process.execPath,
    [...flags, '--import', ownURL('register.mjs'), ownPath('dist', 'probe.mjs'), question],
    {
      env,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      timeout: LIMITS.probeSeconds * 1000,
      killSignal: 'SIGKILL',
      maxBuffer: Infinity,
    },
  );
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
