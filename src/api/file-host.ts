import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { builtinNames } from '../builtins.js';
import type { Context, Module } from '../exports/types.js';
import { readURL } from '../files.js';
import type { Host, Loaded, Resolved } from '../host.js';
import { createContext } from '../plan/plan.js';
import { withoutJSX } from './jsx.js';
import { createResolver, processConditions, type ResolverOptions } from './resolver.js';

export interface FileHostOptions extends ResolverOptions {
  /** The plans will be run, in a process whose loaders this host cannot see. */
  contested?: boolean;
}

function load({ url }: Resolved): Loaded {
  if (!url.startsWith('data:')) return { source: withoutJSX(url, readFileSync(fileURLToPath(url), 'utf8')) };
  const [, type = '', body = ''] = /^data:([^,]*),(.*)$/is.exec(url) ?? [];
  const source = Buffer.from(decodeURIComponent(body), type.endsWith(';base64') ? 'base64' : 'utf8');
  return { format: type.startsWith('application/json') ? 'json' : 'module', source };
}

/** Drives the stages from the file system alone, for the library and the command. It never waits. */
export function fileContext(options: FileHostOptions = {}, modules = new Map<string, Module>()): Context {
  const conditions = options.conditions ?? processConditions();
  const host: Host = {
    resolve: createResolver({ ...options, conditions }),
    load,
    peek: readURL,
    library: (name) => require(name),
    builtinNames,
    contested: () => options.contested === true,
    hooksAtFirstUse: true,
  };
  return createContext(host, conditions, modules);
}
