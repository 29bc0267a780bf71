import { fileURLToPath, pathToFileURL } from 'node:url';
import { conditionsOf, flagValues, keepsSymlinks } from '../../loader/node/flags.js';
import { Disk } from '../disk/disk.js';
import { readBytes, workingFolder } from '../disk/files.js';
import { PackageMap } from '../disk/package-map.js';
import { Resolver } from '../disk/resolver.js';
import { createResolver, type ResolverOptions } from '../disk/typescript.js';
import type { Host, Loaded, Resolved } from '../model/index.js';
import { nodeFacts } from './node-facts.js';

export function loadFromDisk(disk: Disk, { url }: Resolved): Loaded {
  if (!url.startsWith('data:')) {
    const path = fileURLToPath(url);
    // JSON stays in bytes, which show whether it is UTF-8. Reading a missing file as bytes throws the system's error.
    return { source: (path.endsWith('.json') ? undefined : disk.read(url)) ?? readBytes(path) };
  }
  const [, type = '', body = ''] = /^data:([^,]*),(.*)$/is.exec(url) ?? [];
  const source = Buffer.from(decodeURIComponent(body), type.endsWith(';base64') ? 'base64' : 'utf8');
  return { format: type.startsWith('application/json') ? 'json' : 'module', source };
}

/** A host of the file system alone, for the library and the command. It never waits, and warns nobody. */
export function diskHost(options: Partial<ResolverOptions> = {}, disk = new Disk()): Host {
  const conditions = options.conditions ?? conditionsOf('import');
  const mapPath = flagValues('--experimental-package-map').at(-1);
  const packageMap = mapPath === undefined ? undefined : new PackageMap(disk, pathToFileURL(mapPath).href);
  return {
    ...nodeFacts(disk, workingFolder()),
    conditions,
    resolve: createResolver(new Resolver(disk, conditions, keepsSymlinks(), packageMap), { ...options, conditions }),
    load: (resolved) => loadFromDisk(disk, resolved),
    nameModule: ({ url }) => url,
    nameGenerated: ({ role }) => `importspec:${role}`,
    firstUse: 'host',
    mayCompile: false,
    mayRequire: true,
    warn() {},
  };
}
