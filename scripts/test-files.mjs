import { readdirSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** The paths of all test files, from test/ and with forward slashes. */
export function testFiles() {
  // test/tools holds installed packages, which have tests of their own.
  const entries = readdirSync(join(root, 'test'), { withFileTypes: true }).filter(({ name }) => name !== 'tools');
  const paths = entries.flatMap((entry) => {
    if (!entry.isDirectory()) return [entry.name];
    const below = readdirSync(join(root, 'test', entry.name), { recursive: true });
    return below.map((path) => `${entry.name}/${path.replaceAll('\\', '/')}`);
  });
  return paths.filter((path) => path.endsWith('.test.ts'));
}
