// Projects for Vitest and for Jest in both of its modes.
import { inTools, JEST, VITE_CONFIG, VITEST, VM_MODULES } from './tools.js';

const presets = (isESM) => [
  ...(isESM ? [] : [[inTools('@babel/preset-env'), { targets: { node: 'current' } }]]),
  [inTools('@babel/preset-typescript'), { jsxPragma: 'h' }],
  [inTools('@babel/preset-react'), { pragma: 'h' }],
];
export const jestFiles = (isESM, options = {}) => ({
  'package.json': { type: isESM ? 'module' : 'commonjs', sideEffects: false },
  'babel.config.json': { presets: presets(isESM) },
  'jest.config.json': {
    transform: { '\\.[jt]sx?$': ['importspec/jest', options] },
    dependencyExtractor: 'importspec/jest',
    extensionsToTreatAsEsm: isESM ? ['.ts', '.tsx'] : [],
    moduleNameMapper: { '^@lib/(.*)': '<rootDir>/lib/$1' },
    cacheDirectory: '<rootDir>/node_modules/.jest',
    coverageReporters: ['json'],
    watchman: false,
  },
});

/** Each runner's files and commands, with the plugin's options. */
export const runnersWith = (options) => ({
  Vitest: {
    files: {
      'package.json': { type: 'module', sideEffects: false },
      'vitest.config.js': VITE_CONFIG(
        "resolve: { alias: { '@lib': import.meta.dirname + '/lib' } }, test: { globals: true, fsModuleCache: true, coverage: { reporter: ['json'] } }",
        options,
      ),
    },
    tools: ['vitest', '@vitest/coverage-v8'],
    run: [VITEST, 'run'],
    watch: [VITEST, '--watch'],
    related: (file) => [VITEST, 'related', '--run', file],
    mocking: (mocks, body) =>
      `import { result } from './user';\n${mocks.map(([path, value]) => `vi.mock('${path}', () => (${value}));`).join('\n')}\n${body}`,
  },
  'Jest as CommonJS': {
    files: jestFiles(false, options),
    tools: [],
    run: [JEST],
    watch: [JEST, '--watchAll'],
    related: (file) => [JEST, '--findRelatedTests', file],
    mocking: (mocks, body) =>
      `import { result } from './user';\n${mocks.map(([path, value]) => `jest.mock('${path}', () => (${value}));`).join('\n')}\n${body}`,
  },
  'Jest as ES modules': {
    files: jestFiles(true, options),
    tools: [],
    run: [...VM_MODULES, JEST],
    watch: [...VM_MODULES, JEST, '--watchAll'],
    related: (file) => [...VM_MODULES, JEST, '--findRelatedTests', file],
    mocking: (mocks, body) =>
      `import { jest } from '@jest/globals';\n${mocks.map(([path, value]) => `jest.unstable_mockModule('${path}', () => (${value}));`).join('\n')}
      const { result } = await import('./user');\n${body}`,
  },
});
