// The part of a host that is the same wherever the program runs on this Node.
import { Module } from 'node:module';
import { codeOf, ImportSpecError } from '../base/errors.js';
import type { Host } from '../compiler/host.js';
import { debugWriter } from './debug.js';
import { readURL } from './files.js';
import { builtin, builtinNames, commonJSNames } from './node-names.js';
import { ownPath, ownURL } from './own-files.js';
import { probe } from './probe.js';

type NodeFacts = Pick<
  Host,
  | 'peek'
  | 'nodeVersion'
  | 'builtin'
  | 'builtinNames'
  | 'commonJSNames'
  | 'probe'
  | 'parser'
  | 'stripTypes'
  | 'nameRuntime'
  | 'debug'
>;

function parser(): typeof import('oxc-parser') {
  try {
    return require('oxc-parser') as typeof import('oxc-parser');
  } catch (error) {
    const reason = `TypeScript and JSX are read by oxc-parser, which failed to load (${codeOf(error) ?? String(error).split('\n')[0]})`;
    throw new ImportSpecError('UNSUPPORTED', `${reason}. It is an add-on: under --permission, add --allow-addons.`);
  }
}

function stripTypes(source: string): string | undefined {
  try {
    return Module.stripTypeScriptTypes(source);
  } catch {
    // This Node has no such function, or the file needs more than stripping.
    return undefined;
  }
}

/**
 * `folder` is the one that the process's flags are relative to. Asking Node for names takes `module.registerHooks`,
 * which is sound in every release that has a lexer of its own.
 */
export function nodeFacts(folder: string, hasHooks = !('cjs_module_lexer' in process.versions)): NodeFacts {
  const canAsk = hasHooks && process.features.require_module === true;
  const runtime = ownURL('dist', 'runtime.mjs');
  return {
    peek: readURL,
    nodeVersion: process.versions.node,
    builtin,
    builtinNames: (url) => builtinNames(url, canAsk),
    commonJSNames: (url, source, exact) => commonJSNames(url, source, canAsk && exact),
    probe: (question) => probe(question, folder),
    parser,
    stripTypes,
    nameRuntime: (part) => (part === 'require' ? ownPath('dist', 'runtime.cjs') : runtime),
    debug: debugWriter(),
  };
}
