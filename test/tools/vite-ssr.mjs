// `vite-ssr.mjs <file of jobs>` loads each `{ dir, entry, out }` through a Vite dev server.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'vite';
import importspec from '../../dist/vite.cjs';
import capture from './capture.cjs';

for (const { dir, entry, out } of JSON.parse(readFileSync(process.argv[2], 'utf8'))) {
  const options = { root: dir, configFile: false, logLevel: 'silent', plugins: [importspec()] };
  const server = await createServer({ ...options, server: { middlewareMode: true, ws: false, watch: null } });
  await capture(console, out, () => server.environments.ssr.runner.import(join(dir, entry)));
  await server.close();
}
