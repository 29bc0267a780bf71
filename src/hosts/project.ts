// The project that a program belongs to, and the settings in its package.json.
import { escapeRegExp } from '../base/text.js';
import { folderOf, isInstalled, parentFolder, withoutQuery } from '../base/urls.js';
import { Disk } from '../disk/disk.js';
import { fileURL, pathOf, workingFolder } from '../disk/files.js';
import { packageOf, type ClearingRules, type Package } from '../model/index.js';

const { isAbsolute, resolve } = process.getBuiltinModule('node:path');

export interface Settings {
  /** The names of packages that run whole, or patterns of such names. */
  keep: string[];
  /** Globs, from the project's root, of files that may be left out. */
  direct: string[];
  /** True if `auto` is only to save time, and so to refuse what this Node refuses. */
  speedOnly: boolean;
}

export interface Project extends Settings {
  /** The URL of its folder. */
  root: string;
  /** False for a folder that has neither a package.json nor node_modules, and so no place for a cache. */
  isPackage: boolean;
}

export function folderURL(path: string): string {
  const url = fileURL(isAbsolute(path) ? resolve(path) : resolve(workingFolder(), path));
  return url.endsWith('/') ? url : `${url}/`;
}

/** The nearest package.json, past the stubs that only give a folder its `type`. */
function nearestPackage(disk: Disk, start: string, cwd: string): Package | undefined {
  let stub: Package | undefined;
  for (let folder: string | undefined = start; folder; folder = parentFolder(folder)) {
    const manifest = disk.manifest(folder);
    if (!manifest) continue;
    const isStub = Object.keys(manifest).every((key) => key === 'type');
    // The folder that a program is started in is its project, whatever lies above.
    if (!isStub || folder === cwd || disk.entry(`${folder}node_modules`)) return { folder, manifest };
    stub ??= { folder, manifest };
  }
  return stub;
}

/** What is wrong with a value of the key `importspec`, as the end of a sentence. */
export function faultInSettings(settings: unknown): string | undefined {
  if (typeof settings !== 'object' || settings === null || Array.isArray(settings)) {
    return 'must be an object, such as { "keep": ["some-package"] }.';
  }
  for (const [key, value] of Object.entries(settings)) {
    if (key === 'speedOnly') {
      if (typeof value !== 'boolean') return 'must have true or false under "speedOnly".';
    } else if (key !== 'keep' && key !== 'direct') {
      return `has the unknown key ${JSON.stringify(key)}. Its keys are keep, direct and speedOnly.`;
    } else if (!Array.isArray(value) || !value.every((entry) => typeof entry === 'string' && entry !== '')) {
      return `must have a list of ${key === 'keep' ? "packages' names" : 'globs'} under "${key}".`;
    }
  }
  return undefined;
}

/** Whether a file is that of an installed tool, which works for the project that it is run in. */
export function isInstalledTool(url: string): boolean {
  return isInstalled(url) || url.includes('/.yarn/');
}

/** Where a program runs, and with which variables. Under a process manager, the process has not got those yet. */
export interface Surroundings {
  folder: string;
  variables: NodeJS.ProcessEnv;
}

/** The project of a file, or without one that of the working folder. `refuse` gets the fault of a bad setting. */
export function findProject(
  disk: Disk,
  file: string | undefined,
  refuse: (problem: string) => never,
  { folder, variables }: Surroundings = { folder: '.', variables: process.env },
): Project {
  const cwd = folderURL(folder);
  const holder = file === undefined ? undefined : nearestPackage(disk, folderOf(file), cwd);
  const isTool = file !== undefined && isInstalledTool(file);
  const own = holder && !isTool ? holder : nearestPackage(disk, cwd, cwd);
  const root = own?.folder ?? cwd;
  const { importspec: written = {} } = own?.manifest ?? {};
  const fault = faultInSettings(written);
  if (fault) refuse(`"importspec" in ${pathOf(root)}package.json ${fault}`);
  // A program may have added such keys to Object.prototype.
  const settings = Object.assign(Object.create(null), written) as Partial<Settings>;
  // The tool's user cannot mend a fault in its settings, so what can be read of its `keep` counts.
  const ofTool: unknown = holder === own ? undefined : Object(holder?.manifest.importspec).keep;
  const keptByTool = Array.isArray(ofTool) ? ofTool.map(String) : [];
  return {
    root,
    keep: [...(settings.keep ?? []), ...keptByTool, ...keptByVariable(variables)],
    direct: settings.direct ?? [],
    speedOnly: settings.speedOnly === true,
    isPackage: own !== undefined || disk.entry(`${root}node_modules`) !== undefined,
  };
}

export function keptByVariable(variables: NodeJS.ProcessEnv): string[] {
  return (variables['IMPORTSPEC_KEEP'] ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
}

/** One sentence for each entry that can match nothing. */
export function uselessEntries({ keep, direct }: Settings): string[] {
  const packages = keep.flatMap((entry) => {
    const name =
      /^(?:@[^/]+\/)?[^/@]+/.exec(entry.replace(/^(?:\.\/)?(?:node_modules\/)?/, ''))?.[0] ??
      `${entry.replace(/\/$/, '')}/*`;
    return name === entry || /^@[^/]*\*$/.test(entry)
      ? []
      : [`"keep" has ${JSON.stringify(entry)}, which is no package's name. Write ${JSON.stringify(name)}.`];
  });
  const outside = direct.filter((glob) => /^!?(?:\/|\.\.\/|[a-z]:)|\\/i.test(glob));
  const globs = outside.map(
    (glob) => `"direct" has ${JSON.stringify(glob)}. Write a path inside the project, from its root and with "/".`,
  );
  return [...new Set([...packages, ...globs])];
}

function directMatcher(globs: readonly string[]): (path: string) => boolean {
  const picomatch = require('picomatch') as typeof import('picomatch');
  const tests = globs.map((written) => {
    const glob = written.replace(/^!?(?:\.\/)?|\/$/g, '');
    const matches = picomatch([glob || '**', `${glob}/**`], { dot: true });
    const excludes = written.startsWith('!');
    const reaches = (path: string): boolean => excludes || glob.includes('node_modules') || !isInstalled(`/${path}`);
    return { excludes, has: (path: string) => reaches(path) && (`${path}/`.startsWith(`${glob}/`) || matches(path)) };
  });
  return (path) =>
    tests.some(({ excludes, has }) => !excludes && has(path)) &&
    !tests.some(({ excludes, has }) => excludes && has(path));
}

/** What the settings say to a host. With `keepsOwn`, no file of the project's own is left out. */
export function rulesOf({ root, keep, direct }: Project, disk: Disk, keepsOwn = false): ClearingRules {
  const kept = new RegExp(`^(?:${keep.map((name) => name.split('*').map(escapeRegExp).join('.*')).join('|')})$`);
  const isKept = (url: string): boolean => {
    const installed = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1];
    return (
      keep.includes('*') ||
      [installed, packageOf(disk, url)?.manifest.name].some((name) => typeof name === 'string' && kept.test(name))
    );
  };
  let isDirect: ((path: string) => boolean) | undefined;
  return {
    whyKeep(url) {
      if (keepsOwn && !isInstalled(url)) return 'coverage is being measured';
      return keep.length > 0 && isKept(url) ? 'package.json says to keep it' : undefined;
    },
    ...(direct.length > 0 && {
      clears: (url) =>
        url.startsWith(root) &&
        (isDirect ??= directMatcher(direct))(decodeURIComponent(withoutQuery(url.slice(root.length)))),
    }),
  };
}
