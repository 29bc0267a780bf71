import assert from 'node:assert/strict';
import { NODE } from './harness.js';
import { start, startService, until } from './processes.js';
import { inTools, toolProject } from './tools.js';

export const NEXT_BUNDLERS = { 'Next.js (Turbopack)': '--turbopack', 'Next.js (webpack)': '--webpack' };

const NEXT = inTools('next/dist/bin/next');
const env = { NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1' };

/** Turbopack follows no link out of its root, and the tools are linked from the checkout. */
export const nextProject = (files, more = '') =>
  toolProject(
    {
      'next.config.js': `import withImportspec from 'importspec/next';
        export default withImportspec({ turbopack: { root: '/', resolveAlias: { importspec: './library.js' } }, typescript: { ignoreBuildErrors: true }, ${more} });`,
      // Turbopack would bundle the library, since a link does not count as installed.
      'library.js': `export const { dual, importInto, methodsOf, use } = process.getBuiltinModule('node:module').createRequire(process.cwd() + '/')('importspec');`,
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      ...files,
    },
    ['next', 'react', 'react-dom', 'typescript', '@types/react', '@types/node'],
  );

export const nextBuild = (app, flag) => start(NODE, [NEXT, 'build', flag], { cwd: app.dir, env }).done;

/** Calls `visit` with the server's address, and with what it prints. */
export async function nextServer(app, args, visit) {
  const all = [NEXT, ...args, '--hostname', '127.0.0.1', '--port', '0'];
  const { child, result, stop } = startService(NODE, all, { cwd: app.dir, env });
  try {
    await until(
      () => /Ready in/.test(result.stdout) || child.exitCode !== null,
      () => JSON.stringify(result),
    );
    assert.equal(child.exitCode, null, JSON.stringify(result));
    return await visit(/http:\/\/127\.0\.0\.1:\d+/.exec(result.stdout)[0], result);
  } finally {
    await stop();
  }
}
