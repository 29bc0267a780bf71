// The part of a host that is the same wherever the program runs on this Node.
import { Module } from 'node:module';
import { debugWriter } from '../../loader/node/debug.js';
import { builtin, builtinNames, commonJSNames } from '../../loader/node/names.js';
import { ownPath, ownURL } from '../base/own-files.js';
import { Disk } from '../disk/disk.js';
import type { Host, NodeFacts, Parsers } from '../model/index.js';
import { oxcParser } from '../syntax/index.js';
import { probe } from './probe.js';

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
export function nodeFacts(
  disk: Disk,
  folder: string,
  hasHooks = !('cjs_module_lexer' in process.versions),
): NodeFacts & Parsers & Pick<Host, 'peek' | 'packageAt' | 'nameRuntime' | 'debug'> {
  const canAsk = hasHooks && process.features.require_module === true;
  const runtime = ownURL('dist', 'runtime.mjs');
  return {
    peek: disk.read,
    packageAt: disk.packageAt,
    nodeVersion: process.versions.node,
    builtin,
    builtinNames: (url) => builtinNames(url, canAsk),
    commonJSNames: (url, source, exact) => commonJSNames(disk, url, source, canAsk && exact),
    probe: (question) => probe(question, folder),
    parser: oxcParser,
    stripTypes,
    nameRuntime: (part) => (part === 'require' ? ownPath('dist', 'runtime.cjs') : runtime),
    debug: debugWriter(),
  };
}
