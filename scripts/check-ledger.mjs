// Fails if a test was skipped in every run that IMPORTSPEC_TEST_LEDGER has a record of, or if a test file is in no suite.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SUITES } from './suites.mjs';
import { testFiles } from './test-files.mjs';

const ledger = process.env.IMPORTSPEC_TEST_LEDGER;
if (!ledger) throw new Error('Set IMPORTSPEC_TEST_LEDGER to a folder, and run the suites first, as .ci/run does.');

const declared = new Set();
const run = new Set();
for (const name of readdirSync(ledger)) {
  for (const line of readFileSync(join(ledger, name), 'utf8').split('\n').filter(Boolean)) {
    const { file, title, hasRun } = JSON.parse(line);
    declared.add(`${file}: ${title}`);
    if (hasRun) run.add(`${file}: ${title}`);
  }
}

function isInSuite(file) {
  const isIn = (list) => list.some((start) => file.startsWith(start));
  const runs = Object.values(SUITES).flat();
  return runs.some(({ files, except = [] }) => isIn(files) && !isIn(except));
}

const problems = [
  ...[...declared].filter((test) => !run.has(test)).map((test) => `Skipped everywhere: ${test}`),
  ...testFiles()
    .filter((file) => !isInSuite(file))
    .map((file) => `In no suite of scripts/suites.mjs: ${file}`),
];
for (const problem of problems) console.error(problem);
console.log(`${run.size} of ${declared.size} tests have run on some Node.`);
if (problems.length > 0 || run.size === 0) process.exitCode = 1;
