// What the works have in common.
import { rmSync } from 'node:fs';
import { join } from 'node:path';

/** `limit` is the goal; a ratio without one is there to be seen. */
export const ratio = (a, b, limit, field = 'time') => ({
  label: `${a} / ${b}${field === 'time' ? '' : `, ${field}`}`,
  limit,
  variants: [a, b],
  of: (runs) => runs[a][field] / runs[b][field],
});

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Every program ends by printing its peak memory, and whatever it has measured itself. */
export const report = (fields = '') =>
  `\nprocess.stdout.write(JSON.stringify({ ${fields} memory: process.resourceUsage().maxRSS / 1024 }));\n`;

/** Makes a run start with an empty cache each time. */
export const asFirstRun = (run) => ({
  ...run,
  env: { IMPORTSPEC_CACHE: 'first-cache' },
  before: (cwd) => rmSync(join(cwd, run.folder ?? '', 'first-cache'), { recursive: true, force: true }),
});
