import assert from 'node:assert/strict';
import { describe } from 'node:test';
import { example } from '../../support/examples.js';
import { slowTest } from '../../support/harness.js';
import { until } from '../../support/processes.js';
import { assertTypeErrors, EACH_COMPILER } from '../../support/tsc.js';

const OPTIONS = { NODE_OPTIONS: '--import importspec/register' };
const WAYS = {
  'compiled, by flag': ['npm start --silent'],
  'compiled, by NODE_OPTIONS': ['node dist/main.js', OPTIONS],
  'compiled, in a cluster': ['npm start --silent', { WORKERS: '2' }],
  'compiled, in a cluster, by NODE_OPTIONS': ['node dist/main.js', { ...OPTIONS, WORKERS: '2' }],
  'compiled, beside import-in-the-middle': ['npm run start:traced --silent'],
  'compiled, from a frozen cache': ['npm run warm --silent && npm run start:warm --silent'],
  'under tsx, by flag': ['npm run dev --silent'],
  'under tsx, by NODE_OPTIONS': ['node --import tsx src/main.ts', OPTIONS],
  'under tsx, in a cluster': ['npm run dev --silent', { WORKERS: '2' }],
  'under tsx, beside import-in-the-middle': ['node --import tsx --import ./trace.js src/main.ts', OPTIONS],
};

describe('the server example', () => {
  const app = example('server');
  slowTest('passes its checks, and builds', async () => {
    const { stdout, stderr, status } = await app.shell('npm run check && npm run build').done;
    assert.equal(status, 0, stdout + stderr);
  });

  for (const [way, [command, env = {}]] of Object.entries(WAYS)) {
    slowTest(`serves ${way}`, async () => {
      const { child, result, stop } = app.shell(command, { ...env, PORT: '0' });
      const addresses = () =>
        result.stdout.match(/(?<=^info \[server\] listening on )http:\/\/127\.0\.0\.1:\d+$/gm) ?? [];
      const waitFor = (condition) =>
        until(
          () => condition() || assert.equal(child.exitCode, null, result.stderr),
          () => JSON.stringify(result),
        );
      try {
        await waitFor(() => addresses().length === Number(env.WORKERS ?? 1));
        const [address] = addresses();
        const response = await fetch(`${address}/users/1`);
        assert.deepEqual(await response.json(), { name: 'Ada Lovelace', spent: 42 });
        assert.equal(response.headers.get('x-traced'), way.includes('middle') ? 'yes' : null);
        assert.equal(await (await fetch(address)).text(), '<strong>Shop</strong> – 1.0.0');
        assert.equal((await fetch(`${address}/users/2`)).status, 404);
        await waitFor(() => result.stdout.includes('debug [orders] adding up the orders of user 1'));
        assert.match(result.stdout, /^info \[users\] describing user 1$/m);
        assert.equal(result.stderr, '');
      } finally {
        await stop();
      }
    });
  }
});

const WRONG = `import { serve as plain } from './server.js?use';
import { x_serve } from './server.js?use=serve&prefix=x_';
import { serve as lazy } from './server.js?use&lazy';
import * as all from './server.js?use=/^s/';
import { log } from './log.js?use&with.level=debug';
import { log as included, startCase } from './prelude.js?use';
import { describe } from './services/users.js?use&object=users';
import { render } from 'markdown-it?use&new';
import { chunk } from 'lodash?use';
import { pathJoin } from 'node:path?use=join&prefix=path_&case=camel';
import { version } from '../package.json?use';
import './server.js?use=serve(as=bare)';
plain(1); x_serve(1); lazy(1); all.serve(1); log(''); included(''); startCase(''); describe(1); render(''); chunk([], 1);
pathJoin(version); bare(1);
plain('80'); // wrong
x_serve('80'); // wrong
lazy('80'); // wrong
all.serve('80'); // wrong
log(1); // wrong
included(1); // wrong
startCase(1); // wrong
describe('1'); // wrong
render(1); // wrong
chunk([], '1'); // wrong
pathJoin(1); // wrong
plain(version); // wrong
bare('80'); // wrong
`;

for (const [version, compiler, testWith] of EACH_COMPILER) {
  testWith(
    `on TypeScript ${version} the server has no type errors, and a wrong argument through any spec is one`,
    async () => {
      const app = example('server');
      assert.equal((await app.cli('types')).status, 0);
      await assertTypeErrors(app, compiler);
      app.write({ 'src/wrong.ts': WRONG });
      assert.equal((await app.cli('types')).status, 0);
      await assertTypeErrors(app, compiler, ['src/wrong.ts']);
    },
  );
}
