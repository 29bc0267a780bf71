// The project that a program belongs to: its settings, and where its cache is.
import { existsSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { globMatcher } from '../../src/base/globs.js';
import { Disk } from '../../src/disk/disk.js';
import { readText } from '../../src/disk/files.js';
import type { Host, Manifest } from '../../src/model/index.js';
import { refuse } from '../refuse.js';
import type { Setting } from '../types.js';

export interface Project {
  root: string;
  /** The program's first file, as it was given. Each has a cache file of its own. */
  entry: string;
  /** Packages whose barrels are never skipped. */
  keep: string[];
  /** Globs, from the root, of files that may be left out. */
  direct: string[];
  /** The cache's folder; undefined when it is off. */
  cache: string | undefined;
  /** Where to write what `importspec profile` wants to know. */
  profile: string | undefined;
}

/** The nearest package.json, past the stubs that only give a folder its `type`. */
function findManifest(start: string): { root: string; manifest: Manifest } | undefined {
  let stub: ReturnType<typeof findManifest>;
  for (let root = start, last = ''; root !== last; last = root, root = dirname(root)) {
    const path = join(root, 'package.json');
    const text = existsSync(path) ? readText(path) : undefined;
    let manifest: Manifest = {};
    try {
      manifest = Object(JSON.parse(text ?? '{}')) as Manifest;
    } catch {
      // Node reports it.
    }
    const isStub = Object.keys(manifest).every((key) => key === 'type');
    if (text !== undefined && (!isStub || existsSync(join(root, 'node_modules')))) return { root, manifest };
    // The folder that a program is started in is its project, whatever lies above.
    if (text !== undefined && root === process.cwd()) return { root, manifest };
    if (text !== undefined) stub ??= { root, manifest };
  }
  return stub;
}

function readSettings(settings: unknown, path: string): Pick<Project, 'keep' | 'direct'> {
  const fail = (problem: string): never => refuse('ARGUMENT', `"importspec" in ${path} ${problem}`);
  if (typeof settings !== 'object' || settings === null || Array.isArray(settings)) {
    fail('must be an object, such as { "keep": ["some-package"] }.');
  }
  const lists = { keep: [], direct: [] };
  for (const [key, list] of Object.entries(settings as object)) {
    if (!Object.hasOwn(lists, key)) fail(`has the unknown key ${JSON.stringify(key)}. Its keys are keep and direct.`);
    if (!Array.isArray(list) || !list.every((entry) => typeof entry === 'string' && entry !== '')) {
      fail(`must have a list of ${key === 'keep' ? "packages' names" : 'globs'} under "${key}".`);
    }
  }
  return { ...lists, ...(settings as object) };
}

export function findProject(): Project {
  const entry = process.argv[1] ?? '';
  // A tool that is installed, or code that has no file, works for the project that it is run in.
  const isOwn = entry !== '' && !entry.includes(`${sep}node_modules${sep}`) && !entry.includes(`${sep}.yarn${sep}`);
  const found = (isOwn && findManifest(dirname(resolve(entry)))) || findManifest(process.cwd());
  const root = found?.root ?? process.cwd();
  const { importspec: settings = {} } = found?.manifest ?? {};
  const { IMPORTSPEC_CACHE: given, IMPORTSPEC_PROFILE: profile } = process.env;
  const usual =
    found || existsSync(join(root, 'node_modules')) ? join(root, 'node_modules/.cache/importspec') : undefined;
  const cache = given === 'off' ? undefined : given ? resolve(given) : usual;
  return { root, entry, ...readSettings(settings, join(root, 'package.json')), cache, profile };
}

export interface AutoSetting extends Setting {
  project: Project;
}

/** What the project's two settings say to a host. */
export function settingsFor({ root, keep, direct }: Project, disk: Disk): Partial<Host> {
  const folder = pathToFileURL(root).href.replace(/\/?$/, '/');
  const isDirect = globMatcher(direct.map((glob) => (glob.includes('/') ? glob : `./${glob}`)));
  const isKept = (url: string): boolean =>
    keep.some((name) => url.includes(`/node_modules/${name}/`) || disk.packageAt(url)?.manifest.name === name);
  return {
    ...(keep.length > 0 && { whyKeep: (url) => (isKept(url) ? 'package.json says to keep it' : undefined) }),
    ...(direct.length > 0 && {
      clears: (url) => url.startsWith(folder) && isDirect(decodeURIComponent(url.slice(folder.length))),
    }),
  };
}
