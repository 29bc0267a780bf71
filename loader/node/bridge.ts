import { Module } from 'node:module';
import { ownPath } from '../../src/base/own-files.js';
import type { Attributes } from '../../src/base/urls.js';

/** Each bundle that holds this file counts for itself, and Node keeps every module under its name. */
const BUNDLE = `${__filename.slice(__dirname.length + 1)}-${Date.now().toString(36)}`;

let bridges = 0;

/**
 * Requires a one-line ES module that imports another. Requiring the target itself would lose its query and its
 * attributes, and under tsx would run a second, CommonJS copy of it.
 * See loadESMFromCJS in https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/cjs/loader.js
 */
export function importNow(specifier: string, attributes: Attributes): Record<string, unknown> {
  // No such file exists. Coverage passes over node_modules.
  const filename = ownPath('node_modules', `.bridge-${BUNDLE}-${bridges++}.mjs`);
  const bridge = new Module(filename) as Module & { _compile(source: string, filename: string, format: string): void };
  const source = `export * as target from ${JSON.stringify(specifier)} with ${JSON.stringify(attributes)};`;
  bridge._compile(source, filename, 'module');
  return (bridge.exports as { target: Record<string, unknown> }).target;
}
