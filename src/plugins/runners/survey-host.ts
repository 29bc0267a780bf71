// Lets the survey of a barrel find and read files as a test runner would.
import { isBuiltin } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ImportSpecError } from '../../base/errors.js';
import { wait, type Task } from '../../base/task.js';
import { isInstalled, isPathSpecifier } from '../../base/urls.js';
import { fileURL } from '../../disk/files.js';
import { spell } from '../../disk/resolver.js';
import { listFolder } from '../../disk/source-files.js';
import { resolveRequired } from '../../disk/typescript.js';
import { findProject, rulesOf } from '../../hosts/project.js';
import { erasureIn, Workspace } from '../../hosts/tool-host.js';
import type { ImportKind, Runner } from '../../hosts/tool.js';
import type { Destination, SurveyHost } from '../../model/index.js';
import type { FactsStore } from './facts-store.js';

const ASSET = /\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|woff2?|node)$|\?(?:raw|url|inline)$/;

function destinationOf(url: string | undefined): Destination {
  if (url === undefined) return { kind: 'unknown' };
  if (url.endsWith('.json')) return { kind: 'data' };
  if (ASSET.test(url)) return { kind: 'asset' };
  // Vite bundles some packages into that folder, and the bundle would be a second copy of their files.
  return url.includes('?') || url.includes('/node_modules/.vite') ? { kind: 'unknown' } : { kind: 'file', url };
}

function refuse(problem: string): never {
  throw new ImportSpecError('ARGUMENT', problem);
}

export function surveyHost(runner: Runner, workspace: Workspace, store: FactsStore): SurveyHost {
  const { disk, facts } = workspace;
  const requireOnDisk = (request: string, parentURL: string): string | undefined =>
    resolveRequired(disk, request, parentURL)?.url;

  function* askRunner(specifier: string, parentURL: string, kind: ImportKind): Task<string | undefined> {
    const found = yield* wait(runner.resolve(specifier, fileURLToPath(parentURL), kind));
    if (!found || !isAbsolute(found.id)) return undefined;
    const [path = '', query] = found.id.split('?');
    return query === undefined ? fileURL(path) : `${fileURL(path)}?${query}`;
  }

  function* locate(specifier: string, parentURL: string, kind: ImportKind): Task<Destination> {
    if (isBuiltin(specifier)) return { kind: 'data' };
    if (!runner.leavesPackagesToNode || !isInstalled(parentURL)) {
      return destinationOf(yield* askRunner(specifier, parentURL, kind));
    }
    if (kind === 'require') return destinationOf(requireOnDisk(specifier, parentURL));
    const spelt = isPathSpecifier(specifier) ? spell(specifier, parentURL) : undefined;
    if (spelt !== undefined && disk.kindAt(spelt) === 'file') return destinationOf(disk.real(spelt));
    // Whether Node or the runner will load the package is not known here, so they have to agree.
    const url = yield* askRunner(specifier, parentURL, kind);
    return destinationOf(url !== undefined && workspace.leadsTo(specifier, parentURL, url) ? url : undefined);
  }

  const project = findProject(disk, undefined, refuse, { folder: runner.folder, variables: process.env });
  return {
    ...rulesOf(project, disk, runner.measuresCoverage),
    peek: facts.peek,
    packageAt: facts.packageAt,
    parser: facts.parser,
    listFiles: (folder) => listFolder(fileURLToPath(folder)).files,
    resolveOnDisk: (specifier, parentURL) => workspace.resolve(specifier, parentURL),
    requireOnDisk,
    locate,
    erasureIn: (url) => erasureIn(workspace, url),
    recall: (url) => store.recall(url),
    learn: (learnt) => store.learn(learnt),
  };
}
