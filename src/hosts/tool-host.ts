// The host of the plugins and of `importspec build`. It resolves through the tool, and reads from the disk: asking a
// bundler to load a target would wait for ever in a cycle.
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isPromise, type Maybe } from '../base/task.js';
import { extensionOf, folderOf, isInstalled, isTypeScript } from '../base/urls.js';
import type { Loaded, Resolved } from '../compiler/host.js';
import type { Erasure, StandaloneHost } from '../compiler/standalone.js';
import { StandaloneWriter } from '../emit/standalone-writer.js';
import { lex } from '../exports/lex.js';
import { lexCommonJSNames } from './commonjs.js';
import { loadFromDisk } from './disk-host.js';
import { Packages, pathOf } from './files.js';
import { NearFiles } from './near-files.js';
import { nodeFacts } from './node-facts.js';
import { createResolver, resolveRequired } from './resolver.js';
import type { Found, ImportKind, Tool, ToolResolved } from './tool.js';
import { Configs } from './tsconfig.js';

export const isPathSpecifier = (specifier: string): boolean =>
  /^(?:\.\.?(?:\/|$)|\/|file:|[a-z]:[\\/])/i.test(specifier);

/** A path from a folder, as a specifier. On another drive there is none, and the path stays whole. */
export function pathFrom(folder: string, path: string): string {
  const way = relative(folder, path).replaceAll(sep, '/');
  return way.startsWith('../') || isAbsolute(way) ? way : `./${way}`;
}

export function urlFrom(folderURL: string, url: string): string {
  const from = folderURL.split('/').slice(0, -1);
  const to = url.split('/');
  const same = from.findIndex((part, index) => part !== to[index]);
  return same === -1 ? to.slice(from.length).join('/') : '../'.repeat(from.length - same) + to.slice(same).join('/');
}

/** Tools go by a file's syntax, whatever its package says. */
function load(resolved: Resolved): Loaded {
  const { url } = resolved;
  const extension = extensionOf(url);
  if (url.startsWith('data:') || extension === '.json') return loadFromDisk(resolved);
  if (!url.startsWith('file:')) return { format: 'virtual' };
  if (!/^(?:\.[cm]?[jt]s|\.[jt]sx|)$/.test(extension)) return { format: extension.slice(1) };
  const source = loadFromDisk(resolved).source as string;
  const hasModuleSyntax = lex(source)?.esmSyntax ?? /^\s*(?:import|export)\b/m.test(source);
  return { source, format: hasModuleSyntax && extension !== '.cjs' ? 'module' : undefined };
}

/** What the hosts of one build have in common, and forget together. */
export class Disk {
  readonly packages = new Packages();
  readonly files = new NearFiles(false);
  readonly facts = nodeFacts(process.cwd(), false);
  readonly resolve: ReturnType<typeof createResolver>;
  readonly configs = new Configs();
  /** What the tool's resolver has said. Many files of a folder import the same. */
  readonly answers = new Map<string, Maybe<Found | undefined>>();

  constructor(conditions: readonly string[]) {
    this.resolve = createResolver({ conditions });
  }

  /** Whether Node would find this file by a specifier. */
  leadsTo(specifier: string, parentURL: string, url: string): boolean {
    try {
      return this.resolve(specifier, parentURL).url === url;
    } catch {
      return false;
    }
  }
}

function toResolved(
  disk: Disk,
  found: Found | undefined,
  specifier: string,
  parentURL: string,
  kind: ImportKind,
): ToolResolved {
  const named = isPathSpecifier(specifier) ? {} : { byName: { specifier, parentURL } };
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(found?.id ?? '') ?? [];
  if (found && !found.external && isAbsolute(path)) return { url: pathToFileURL(path).href + query, ...named };
  if (found && !found.external && !isBuiltin(specifier))
    return { url: `virtual:${encodeURIComponent(found.id)}`, ...named };
  const { url } = (kind === 'require' && resolveRequired(specifier, parentURL)) || disk.resolve(specifier, parentURL);
  return { url, external: found?.external === true, ...named };
}

/** A name that is a package's or an alias is kept wherever it means the same, so that the tool treats it as usual. */
export function nameByName(disk: Disk, { url, byName }: ToolResolved, importer: string): string | undefined {
  if (!byName) return url.startsWith('file:') ? undefined : url;
  const isNear = disk.packages.at(byName.parentURL) === disk.packages.at(importer) || !url.startsWith('file:');
  return isNear || disk.leadsTo(byName.specifier, importer, url) ? byName.specifier : undefined;
}

function nameByPath({ url }: Resolved, importer: string): string {
  return pathFrom(dirname(fileURLToPath(importer)), fileURLToPath(url)) + new URL(url).search;
}

function erasure(disk: Disk, url: string): Erasure | undefined {
  const options = isTypeScript(url) ? (disk.configs.ownerOf(fileURLToPath(url))?.options ?? {}) : undefined;
  if (!options || options.verbatimModuleSyntax) return undefined;
  const { jsxFactory = 'React', jsxFragmentFactory = 'React', emitDecoratorMetadata = false } = options;
  return {
    forJSX: [jsxFactory, jsxFragmentFactory].map((name) => name.replace(/\..*/, '')),
    withMetadata: emitDecoratorMetadata,
  };
}

/** `mocked` holds the files that tests mock. Skipping such a barrel would pass its mock by. */
export function toolHost(tool: Tool, disk: Disk, mocked?: ReadonlySet<string>): StandaloneHost {
  const resolve = (specifier: string, parentURL: string, kind: ImportKind): Maybe<Resolved> => {
    const parent = pathOf(parentURL);
    // A tool's resolver is slow, and an installed package may have thousands of imports of its own files.
    const isNear =
      isInstalled(parentURL) && disk.files.fileAt(NearFiles.spell(specifier, parentURL) ?? '') !== undefined;
    const isOwn = parent === undefined || isNear || /^(?:node|data):/.test(specifier);
    const key = `${kind}\0${folderOf(parentURL)}\0${specifier}`;
    if (!isOwn && !disk.answers.has(key)) disk.answers.set(key, tool.resolve(specifier, parent, kind));
    const found = isOwn ? undefined : disk.answers.get(key);
    const finish = (answer: Found | undefined): Resolved => toResolved(disk, answer, specifier, parentURL, kind);
    return isPromise(found) ? found.then(finish) : finish(found);
  };
  const { root } = tool;
  return {
    ...disk.facts,
    conditions: tool.conditions,
    packageAt: disk.packages.at,
    resolve: (specifier, parentURL) => resolve(specifier, parentURL, 'import'),
    load,
    // The library's names, not those of the Node that happens to run the build.
    commonJSNames: lexCommonJSNames,
    nameModule: (resolved, importer) =>
      tool.nameModule?.(resolved, importer) ?? nameByName(disk, resolved, importer) ?? nameByPath(resolved, importer),
    nameGenerated: tool.nameGenerated,
    nameRuntime: (part, importer) => tool.nameRuntime(part === 'require' ? 'commonjs' : 'module', importer),
    firstUse: 'files',
    mayCompile: true,
    mayRequire: false,
    whyKeep: (url) => (isInstalled(url) ? 'it is installed' : mocked?.has(url) ? 'a test mocks it' : undefined),
    warn: tool.warn,
    erasure: ({ url }) => erasure(disk, url),
    whyNoRequire: (file) => tool.whyNoRequire?.(file),
    standalone: {
      writer(host, request) {
        return new StandaloneWriter(host, request, this);
      },
      mayMock: tool.testsIn !== undefined,
      nameURL(url) {
        if (root === undefined || !url.startsWith('file:')) return url;
        // Where a package is installed differs from one machine to the next.
        const installed = isInstalled(url) && url.lastIndexOf('/node_modules/') >= root.length - 1;
        const isBeside = isInstalled(url) && !url.startsWith(root);
        return installed || isBeside ? url.slice(url.lastIndexOf('/node_modules/') + 1) : urlFrom(root, url);
      },
      whyEager: (resolved: ToolResolved) =>
        tool.whyEager ?? (resolved.external ? 'a bundle imports an external module when it starts' : undefined),
      resolveRequired: (specifier, parentURL) => resolve(specifier, parentURL, 'require'),
    },
  };
}
