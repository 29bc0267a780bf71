import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { project, root, start } from './project.js';

/** A copy of an example, with its dependencies in reach, whose scripts run on the Node under test. */
export function example(name) {
  const app = project({});
  const source = join(root, 'examples', name);
  const filter = (path) => !/[\\/](node_modules|dist)$/.test(path.slice(source.length));
  cpSync(source, app.dir, { recursive: true, filter });
  const PATH = `${dirname(process.execPath)}${delimiter}${process.env.PATH}`;
  const shell = (command, env = {}) =>
    start('sh', ['-c', command], { cwd: app.dir, env: { PATH, ...env }, detached: true });
  return { ...app, shell };
}
