// Published tools, each doing a small real job in a project of its own.
import { join } from 'node:path';
import { asFirstRun, ratio } from './compare.mjs';

const SOURCE = `export function total(orders) {
  return orders.filter((order) => order.paid).reduce((sum, { price, count }) => sum + price * count, 0);
}
console.log(total([{ paid: true, price: 2, count: 3 }]));
`;

export const JOB_FILES = {
  'jobs/package.json': '{ "name": "jobs", "version": "1.0.0", "type": "module", "dependencies": { "one": "1.0.0" } }',
  'jobs/node_modules/one/package.json': '{ "name": "one", "version": "1.0.0" }',
  'jobs/src/index.js': SOURCE,
  'jobs/src/typed.ts': 'export const double = (n: number): number => n * 2;\n',
  'jobs/tsconfig.json':
    '{ "compilerOptions": { "noEmit": true, "types": [], "lib": ["es5"] }, "files": ["src/typed.ts"] }',
  'jobs/eslint.config.js': "export default [{ rules: { 'no-unused-vars': 'error', eqeqeq: 'error' } }];",
  'jobs/vite.config.js':
    "export default { logLevel: 'silent', build: { rolldownOptions: { input: 'src/index.js' } } };",
  'jobs/plugins.eslint.js': `import js from '@eslint/js'; import unicorn from 'eslint-plugin-unicorn';
export default [js.configs.recommended, { plugins: { unicorn }, rules: { 'unicorn/prefer-includes': 'error' } }, { rules: { 'no-undef': 'off' } }];`,
  'jobs/plugins.vite.js': `import react from '@vitejs/plugin-react'; import tailwind from '@tailwindcss/vite';
export default { logLevel: 'silent', plugins: [react(), tailwind()], build: { rolldownOptions: { input: 'src/index.js' } } };`,
  'jobs/test/total.cjs': "it('adds', () => require('node:assert').equal(1 + 1, 2));",
};

/** By the tool's name: its script below node_modules, and its arguments. */
const JOBS = {
  eslint: ['eslint/bin/eslint.js', 'src/index.js'],
  prettier: ['prettier/bin/prettier.cjs', 'src/index.js'],
  tsc: ['typescript5/bin/tsc', '--listFilesOnly'],
  webpack: ['webpack/bin/webpack.js', '--mode=development', '--stats=errors-only', '--output-path=packed'],
  npm: ['npm/bin/npm-cli.js', 'ls', '--no-update-notifier'],
  mocha: ['mocha/bin/mocha.js', '--reporter=min', 'test/total.cjs'],
  nest: ['@nestjs/cli/bin/nest.js', '--help'],
  vite: ['vite/bin/vite.js', 'build'],
};

/** Real settings import plugins, and both tools load them under a new URL on every run. */
const JOBS_WITH_PLUGINS = {
  'eslint-plugins': [...JOBS.eslint, '--config=plugins.eslint.js'],
  'vite-plugins': [...JOBS.vite, '--config=plugins.vite.js'],
};

export const toolWorks = () => [...worksOf('tools', JOBS), ...worksOf('tool-plugins', JOBS_WITH_PLUGINS)];

const worksOf = (group, jobs) =>
  Object.entries(jobs).map(([name, [script, ...args]]) => {
    const job = ['--require', '../memory.cjs', join(import.meta.dirname, 'node_modules', script), ...args];
    const auto = { folder: 'jobs', args: ['--require', 'importspec/auto', ...job] };
    return {
      name: `tool-${name}`,
      group,
      title: `${name} ${args.join(' ')}`,
      // mocha prints how long it took.
      printsAlike: name !== 'mocha',
      rounds: 1 / 2,
      runs: {
        node: { folder: 'jobs', args: job },
        'compile cache': { folder: 'jobs', args: job, env: { NODE_COMPILE_CACHE: 'compile-cache' } },
        warm: auto,
        'first run': asFirstRun(auto),
      },
      ratios: [
        ratio('warm', 'node'),
        ratio('warm', 'compile cache', 1.05),
        ratio('warm', 'node', 1.1, 'memory'),
        ratio('first run', 'node'),
        ratio('compile cache', 'node'),
      ],
    };
  });
