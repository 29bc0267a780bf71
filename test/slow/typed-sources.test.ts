// With a spec on every import, the TypeScript sources of real packages have the errors that they have without.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../support/harness.js';
import { project } from '../support/project.js';
import { COMPILERS } from '../support/tsc.js';

const STRICT = {
  strict: true,
  target: 'es2023',
  lib: ['esnext', 'dom', 'dom.iterable'],
  skipLibCheck: true,
  noEmit: true,
  types: ['node'],
};
// TypeScript 5 takes minutes over the larger sources.
const NEWEST = { 7: COMPILERS[7] };
const PACKAGES = {
  zod: { compilers: NEWEST, type: 'module', options: { module: 'nodenext' } },
  rxjs: { type: 'commonjs', options: { module: 'esnext', moduleResolution: 'bundler' } },
  effect: {
    compilers: NEWEST,
    type: 'module',
    options: {
      module: 'nodenext',
      allowImportingTsExtensions: true,
      verbatimModuleSyntax: true,
      exactOptionalPropertyTypes: true,
    },
  },
};
const SPECIFIER = /^((?:import|export)\b[^'"`;()=]*?\bfrom\s*|import\s*)(['"])([^'"\n]+)\2/gm;

async function errorsOf(app, compiler) {
  const { stdout } = await app.node([
    '--max-old-space-size=8000',
    join(root, 'node_modules', compiler, 'bin/tsc'),
    '--pretty',
    'false',
  ]);
  assert.doesNotMatch(stdout, /^error/m);
  return [...stdout.matchAll(/^(.*?)\((\d+),\d+\): error (TS\d+)/gm)].map(
    ([, file, line, code]) => `${file}:${line} ${code}`,
  );
}

for (const [name, { type, options, compilers = COMPILERS }] of Object.entries(PACKAGES)) {
  test(`the sources of ${name}`, async (t) => {
    const manifest = readFileSync(join(root, 'node_modules', name, 'package.json'), 'utf8');
    const { imports } = JSON.parse(manifest.replace(/"\.\/dist\/(.*?)\.js"/g, '"./src/$1.ts"'));
    const [plain, specs] = [0, 1].map(() => {
      const app = project({
        'package.json': { type, imports },
        'tsconfig.json': { compilerOptions: { ...STRICT, ...options } },
      });
      const filter = (path) => !/[\\/](?:tests|benchmarks)$|tsconfig.*\.json$/.test(path);
      cpSync(join(root, 'node_modules', name, 'src'), app.path('src'), { recursive: true, filter });
      return app;
    });
    for (const file of readdirSync(specs.path('src'), { recursive: true }).filter((each) => each.endsWith('.ts'))) {
      specs.write({ [`src/${file}`]: specs.read(`src/${file}`).replace(SPECIFIER, '$1$2$3?use$2') });
    }
    const { stdout, stderr, status } = await specs.cli('types', '--fix');
    assert.equal(status, 0, stdout.slice(0, 3000) + stderr);
    assert.match(stdout, /: \d\d+ specs/);
    for (const [version, compiler] of Object.entries(compilers)) {
      const [expected, got] = await Promise.all([errorsOf(plain, compiler), errorsOf(specs, compiler)]);
      t.diagnostic(
        `TypeScript ${version}: ${expected.length} errors without specs, ${got.length} with; ${stdout.trim().split('\n').at(-1)}`,
      );
      assert.deepEqual(got, expected);
    }
  });
}
