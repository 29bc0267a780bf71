// What scripts/test.mjs has chosen: which tests run, and on which Node they start their programs.
import { test as register } from 'node:test';
import { inThreadHooksAreSafe } from '../../loader/node/versions.js';

export const root = process.cwd();

const { path, versions, features } = JSON.parse(process.env.IMPORTSPEC_TEST_NODE);

/** The Node under test. */
export const NODE = path;
export const inThread = inThreadHooksAreSafe(versions.node);
export const [major, minor] = versions.node.split('.').map(Number);

const HAS = {
  'in-thread hooks': inThread,
  // 26.1 has the flag, and aborts at the first deferred import.
  'import defer': major > 26 || (major === 26 && minor >= 10),
  'catching up': inThread || major === 20,
  'compile cache': major >= 22,
  'own lexer': !versions.cjs_module_lexer,
  'type stripping': Boolean(features.typescript),
  'stripping of namespaces': major > 22 || (major === 22 && minor >= 17),
};

/** The reason to skip a test that needs what the Node under test lacks. */
export const lacking = (need) => need !== undefined && !HAS[need] && `this Node has no ${need}`;

const isSlow = process.env.IMPORTSPEC_TEST_TIER === 'slow';

/**
 * A `slowTest` runs only under `npm run test:slow`, and its file has to be listed there in scripts/suites.mjs. The tests
 * of the other tier are declared as skipped, so that the ledger of a CI run knows of a test that no suite reaches.
 */
export const slowTest = isSlow ? register : register.skip;
export const test = isSlow ? register.skip : register;
