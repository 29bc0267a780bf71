import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { withNeighbour } from './beside.js';
import { project } from './project.js';

export const AUTO = withNeighbour(['--import', 'importspec/auto']);
export const CACHE = 'node_modules/.cache/importspec';

/** The cache does not trust a file that has changed a moment ago. */
export const settle = () => setTimeout(40);

/** A package whose barrel has the names a and b. Each file says that it has run. */
export function library(name = 'lib', manifest = {}) {
  const leaf = (id) => `console.log('${id} ran'); export const ${id} = '${id}';`;
  return {
    [`node_modules/${name}/package.json`]: { name, type: 'module', main: 'index.js', sideEffects: false, ...manifest },
    [`node_modules/${name}/index.js`]: "export { a } from './a.js'; export * from './b.js';",
    [`node_modules/${name}/a.js`]: leaf('a'),
    [`node_modules/${name}/b.js`]: leaf('b'),
  };
}

export async function autoProject(files, options) {
  const app = project(files, options);
  await settle();
  return {
    ...app,
    /** What a program prints on the first run, which must be what it prints on the next two. */
    async coldAndWarm(entry = 'main.js', flags = AUTO) {
      const outputs = new Set();
      for (let run = 0; run < 3; run++) outputs.add(await app.output(entry, flags));
      return [...outputs].join('\n--- and then ---\n');
    },
    stores(cache = CACHE) {
      const folder = join(app.dir, cache, 'answers');
      const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
      return Object.fromEntries(names.map((name) => [join(folder, name), readFileSync(join(folder, name), 'utf8')]));
    },
  };
}
