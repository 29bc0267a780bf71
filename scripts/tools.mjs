// Installs the bundlers, test runners and runtimes of test/tools, unless they are there already.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(import.meta.dirname, '../test/tools');
const record = join(folder, 'node_modules/.installed');
const wanted = readFileSync(join(folder, 'package-lock.json'), 'utf8');

if (!existsSync(record) || readFileSync(record, 'utf8') !== wanted) {
  const options = { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'], shell: process.platform === 'win32' };
  execFileSync('npm', ['ci', '--no-audit', '--no-fund', '--loglevel=error'], options);
  writeFileSync(record, wanted);
}
