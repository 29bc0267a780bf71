import assert from 'node:assert/strict';
import { testCases } from '../../support/cases.js';
import { test } from '../../support/harness.js';
import { project } from '../../support/project.js';

testCases('changes');

test('a file that was read for a spec but has not been imported may change', async () => {
  const app = project({
    'main.js': `import { mkdirSync, writeFileSync as write } from 'node:fs';
      const names = async (specifier) => console.log(await import(specifier).then((m) => Object.keys(m).join(), (error) => error.code));
      write('lazy.js', 'export const a = 1;'); await names('./lazy.js?use&lazy');
      write('lazy.js', 'export const a = 1, b = 2;'); await names('./lazy.js?use=:all');
      write('star.js', "export * from './late.js';"); await names('./star.js?use');
      write('late.js', 'export const c = 1;'); await names('./star.js?use=/./');
      write('late.js', 'export const d = 1;'); await names('./star.js?use=c');`,
  });
  assert.equal(await app.output(), 'a\na,b\nERR_MODULE_NOT_FOUND\nc\nc');
});
