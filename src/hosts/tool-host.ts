// The host of the plugins and of `importspec build`. It resolves through the tool, and reads from the disk: asking a
// bundler to load a target would wait for ever in a cycle.
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, normalize } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { keepsSymlinks } from '../../loader/node/flags.js';
import { isPromise, type Maybe } from '../base/task.js';
import { extensionOf, folderOf, isInstalled, isPathSpecifier, isTypeScript, urlFrom } from '../base/urls.js';
import type { Erasure, StandaloneHost } from '../compiler/index.js';
import { lexCommonJSNames } from '../disk/commonjs.js';
import { Disk } from '../disk/disk.js';
import { pathFrom, pathOf } from '../disk/files.js';
import { Resolver, spell } from '../disk/resolver.js';
import { Configs } from '../disk/tsconfig.js';
import { createResolver, resolveRequired } from '../disk/typescript.js';
import type { Loaded, Resolved } from '../model/index.js';
import { lex } from '../syntax/index.js';
import { loadFromDisk } from './disk-host.js';
import { nodeFacts } from './node-facts.js';
import type { Found, ImportKind, Tool, ToolResolved } from './tool.js';

/** Tools go by a file's syntax, whatever its package says. */
function load(disk: Disk, resolved: Resolved): Loaded {
  const { url } = resolved;
  const extension = extensionOf(url);
  if (url.startsWith('data:') || extension === '.json') return loadFromDisk(disk, resolved);
  if (!url.startsWith('file:')) return { format: 'virtual' };
  if (!/^(?:\.[cm]?[jt]s|\.[jt]sx|)$/.test(extension)) return { format: extension.slice(1) };
  const source = loadFromDisk(disk, resolved).source as string;
  // Where the lexer fails, the format is left open, and the compiler's parser decides.
  const hasModuleSyntax = lex(source)?.esmSyntax === true;
  return { source, format: hasModuleSyntax && extension !== '.cjs' ? 'module' : undefined };
}

/** What the hosts of one build have in common, and forget together. */
export class Workspace {
  readonly disk = new Disk();
  readonly facts = nodeFacts(this.disk, process.cwd(), false);
  readonly resolve: ReturnType<typeof createResolver>;
  readonly configs = new Configs();
  /** What the tool's resolver has said, by kind, folder and specifier. Many files of a folder import the same. */
  readonly answers = new Map<string, Maybe<Found | undefined>>();

  constructor(conditions: readonly string[]) {
    this.resolve = createResolver(new Resolver(this.disk, conditions, keepsSymlinks()), { conditions });
  }

  /** Whether the `paths` of a tsconfig lead a specifier to a file. */
  isMapped(specifier: string, parentURL: string, path: string): boolean {
    const parent = isInstalled(parentURL) ? undefined : pathOf(parentURL);
    const places = parent === undefined ? [] : (this.configs.ownerOf(parent)?.paths(specifier) ?? []);
    return places.some((place) => normalize(path).startsWith(normalize(place).replace(/\.[cm]?jsx?$/, '')));
  }

  /** Whether Node would find this file by a specifier. */
  leadsTo(specifier: string, parentURL: string, url: string): boolean {
    try {
      return this.resolve(specifier, parentURL).url === url;
    } catch {
      // The resolver throws for a specifier that leads nowhere.
      return false;
    }
  }
}

type Question = [specifier: string, parentURL: string, kind: ImportKind];

function toResolved(workspace: Workspace, found: Found | undefined, ...question: Question): ToolResolved {
  const [specifier, parentURL, kind] = question;
  const named = isPathSpecifier(specifier) ? {} : { byName: { specifier, parentURL } };
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(found?.id ?? '') ?? [];
  if (found && !found.external && isAbsolute(path)) {
    // Vite applies `paths` only in the files that a tsconfig includes, and a generated module is none of those.
    const isAlias = 'byName' in named && workspace.isMapped(specifier, parentURL, path);
    return { url: pathToFileURL(path).href + query, ...(!isAlias && named) };
  }
  if (found && !found.external && !isBuiltin(specifier)) {
    return { url: `virtual:${encodeURIComponent(found.id)}`, ...named };
  }
  const { url } =
    (kind === 'require' && resolveRequired(workspace.disk, specifier, parentURL)) ||
    workspace.resolve(specifier, parentURL);
  return { url, external: found?.external === true, ...named };
}

/** A name that is a package's or an alias is kept wherever it means the same, so that the tool treats it as usual. */
export function nameByName(workspace: Workspace, { url, byName }: ToolResolved, importer: string): string | undefined {
  if (!byName) return url.startsWith('file:') ? undefined : url;
  const isNear =
    workspace.disk.packageAt(byName.parentURL) === workspace.disk.packageAt(importer) || !url.startsWith('file:');
  return isNear || workspace.leadsTo(byName.specifier, importer, url) ? byName.specifier : undefined;
}

function nameByPath({ url }: Resolved, importer: string): string {
  return pathFrom(dirname(fileURLToPath(importer)), fileURLToPath(url)) + new URL(url).search;
}

export function erasureIn(workspace: Workspace, url: string): Erasure | undefined {
  const options = isTypeScript(url) ? (workspace.configs.ownerOf(fileURLToPath(url))?.options ?? {}) : undefined;
  if (!options || options.verbatimModuleSyntax) return undefined;
  const { jsxFactory = 'React', jsxFragmentFactory = 'React', emitDecoratorMetadata = false } = options;
  return {
    forJSX: [jsxFactory, jsxFragmentFactory].map((name) => name.replace(/\..*/, '')),
    withMetadata: emitDecoratorMetadata,
  };
}

/** `isHeld` tells the files that tests may mock or spy on. Skipping such a barrel would pass the mock by. */
export function toolHost(tool: Tool, workspace: Workspace, isHeld?: (url: string) => boolean): StandaloneHost {
  const resolve = (specifier: string, parentURL: string, kind: ImportKind): Maybe<Resolved> => {
    const parent = pathOf(parentURL);
    // A tool's resolver is slow, and an installed package may have thousands of imports of its own files.
    const isNear = isInstalled(parentURL) && workspace.disk.kindAt(spell(specifier, parentURL) ?? '') === 'file';
    const isOwn = parent === undefined || isNear || /^(?:node|data):/.test(specifier);
    const key = `${kind}\0${folderOf(parentURL)}\0${specifier}`;
    if (!isOwn && !workspace.answers.has(key)) workspace.answers.set(key, tool.resolve(specifier, parent, kind));
    const found = isOwn ? undefined : workspace.answers.get(key);
    const finish = (answer: Found | undefined): Resolved => toResolved(workspace, answer, specifier, parentURL, kind);
    return isPromise(found) ? found.then(finish) : finish(found);
  };
  const { root } = tool;
  return {
    ...workspace.facts,
    conditions: tool.conditions,
    resolve: (specifier, parentURL) => resolve(specifier, parentURL, 'import'),
    load: (resolved) => load(workspace.disk, resolved),
    // The library's names, not those of the Node that happens to run the build.
    commonJSNames: (url, source) => lexCommonJSNames(workspace.disk, url, source),
    nameModule: (resolved, importer) =>
      tool.nameModule?.(resolved, importer) ??
      nameByName(workspace, resolved, importer) ??
      nameByPath(resolved, importer),
    nameGenerated: tool.nameGenerated,
    nameRuntime: (part, importer) => tool.nameRuntime(part === 'require' ? 'commonjs' : 'module', importer),
    firstUse: 'files',
    mayCompile: true,
    mayRequire: false,
    whyKeep: (url) => (isInstalled(url) ? 'it is installed' : isHeld?.(url) ? 'a test may mock it' : undefined),
    warn: tool.warn,
    emitsMetadata: (url) =>
      isTypeScript(url) && workspace.configs.ownerOf(fileURLToPath(url))?.options.emitDecoratorMetadata === true,
    erasure: ({ url }) => erasureIn(workspace, url),
    whyNoRequire: (isMadeByFile) => tool.whyNoRequire?.(isMadeByFile),
    standalone: {
      mayMock: tool.tests !== undefined,
      runner: tool.tests?.runner,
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
