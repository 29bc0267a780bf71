// The probe's process: answers one question on descriptor 3, where the target's own output cannot mix with it.
import { writeFileSync } from 'node:fs';
import { instantiate, methodNames } from '../base/members.js';
import { argumentValues, type ProbeQuestion } from '../model/index.js';
import type { ProbeAnswer } from './probe.js';

async function listNames({ url, format, holder }: ProbeQuestion): Promise<string[]> {
  const namespace = await import(url, format === 'json' ? { with: { type: 'json' } } : undefined);
  if (!holder) return Object.keys(Object(namespace.default));
  const value =
    holder.name === 'default' || format === 'module' ? namespace[holder.name] : namespace.default[holder.name];
  if (!holder.construct) return methodNames(value);
  return methodNames(instantiate(value, holder.args.length > 0 ? [argumentValues(holder.args)] : []));
}

let answer: ProbeAnswer;
try {
  const [question = '', folder = '.'] = process.argv.splice(2);
  process.chdir(folder);
  answer = { names: await listNames(JSON.parse(question) as ProbeQuestion) };
} catch (thrown) {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const fields = Object.entries({ ...error, name: error.name, message: error.message, stack: error.stack });
  answer = {
    error: Object.fromEntries(fields.filter((field): field is [string, string] => typeof field[1] === 'string')),
  };
}
writeFileSync(3, JSON.stringify(answer));
// The target may have left a server or a timer running.
process.exit(0);
