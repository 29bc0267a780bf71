import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Host, Loaded, Resolved } from '../compiler/host.js';
import { Packages } from './files.js';
import { importConditions } from './flags.js';
import { nodeFacts } from './node-facts.js';
import { createResolver, type ResolverOptions } from './resolver.js';

export function loadFromDisk({ url }: Resolved): Loaded {
  if (!url.startsWith('data:')) {
    const path = fileURLToPath(url);
    // JSON stays in bytes, which show whether it is UTF-8.
    return { source: path.endsWith('.json') ? readFileSync(path) : readFileSync(path, 'utf8') };
  }
  const [, type = '', body = ''] = /^data:([^,]*),(.*)$/is.exec(url) ?? [];
  const source = Buffer.from(decodeURIComponent(body), type.endsWith(';base64') ? 'base64' : 'utf8');
  return { format: type.startsWith('application/json') ? 'json' : 'module', source };
}

/** A host of the file system alone, for the library and the command. It never waits, and warns nobody. */
export function diskHost(options: ResolverOptions = {}): Host {
  const conditions = options.conditions ?? importConditions();
  return {
    ...nodeFacts(process.cwd()),
    conditions,
    packageAt: new Packages().at,
    resolve: createResolver({ ...options, conditions }),
    load: loadFromDisk,
    nameModule: ({ url }) => url,
    nameGenerated: ({ role }) => `importspec:${role}`,
    firstUse: 'host',
    mayCompile: false,
    mayRequire: true,
    warn() {},
  };
}
