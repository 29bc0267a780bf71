import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { NODE, root } from './harness.js';
import { startService } from './processes.js';
import { BIN, project } from './project.js';

/** Starts a command line in a project, with the Node under test as `node`. */
export function shellIn(app, command, env = {}) {
  const PATH = [dirname(NODE), BIN, process.env.PATH].join(delimiter);
  return startService('sh', ['-c', command], { cwd: app.dir, env: { PATH, ...env } });
}

/** A copy of an example, with its dependencies in reach. */
export function example(name) {
  const app = project({});
  const source = join(root, 'examples', name);
  const filter = (path) => !/[\\/](node_modules|dist)$/.test(path.slice(source.length));
  cpSync(source, app.dir, { recursive: true, filter });
  return { ...app, shell: (command, env) => shellIn(app, command, env) };
}
