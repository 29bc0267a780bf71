// `bundle.mjs <bundler> <file of jobs>` bundles each `{ dir, entry, out, more }`, and prints its error and warnings.
import { readFileSync } from 'node:fs';
import { BUNDLERS } from './bundlers.mjs';

const [name, jobs] = process.argv.slice(2);
const results = [];
for (const { dir, entry, out, more } of JSON.parse(readFileSync(jobs, 'utf8'))) {
  const result = { warnings: [] };
  results.push(result);
  try {
    await BUNDLERS[name](dir, entry, out, (text) => result.warnings.push(text), more);
  } catch (error) {
    const { file, line, column } = (error.errors?.[0] ?? error).loc ?? error.errors?.[0]?.location ?? {};
    Object.assign(result, { error: error.message, at: file && `${file}:${line}:${column}` });
  }
}
console.log(JSON.stringify(results));
