import assert from 'node:assert/strict';
import { example } from '../../support/examples.js';
import { test } from '../../support/harness.js';

test('the command-line example runs each subcommand, and loads only that one', async () => {
  const app = example('cli');
  for (const name of ['html', 'json']) {
    app.write({ [`commands/${name}.js`]: `${app.read(`commands/${name}.js`)}console.log('loaded ${name}');` });
  }
  const runs = {
    "html '# Hi'": 'loaded html\n<h1>Hi</h1>\n',
    "json 'a: [1]'": 'loaded json\n{"a":[1]}\n',
    version: '1.0.0\n',
  };
  for (const [args, stdout] of Object.entries(runs)) {
    assert.deepEqual(await app.shell(`npm start --silent -- ${args}`).done, { stdout, stderr: '', status: 0 });
  }
});
