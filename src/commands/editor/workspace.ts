// The folders that an editor has open, with the unsaved texts, and the projects that those belong to.
import { statSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { getOrMake } from '../../base/collections.js';
import { isInstalled } from '../../base/urls.js';
import { Disk } from '../../disk/disk.js';
import { readText, type FileSystem } from '../../disk/files.js';
import { overlay } from '../../disk/overlay.js';
import { isDeclaration, isSource, listSources } from '../../disk/source-files.js';
import { nearestConfig } from '../../disk/tsconfig.js';
import { mayHaveAlias, mayHaveSpec } from '../../syntax/marks.js';
import { UsageError } from '../command.js';
import { Findings } from '../findings.js';
import { startReading, urlOf } from '../program.js';
import { openProjects, projectAround, type Project } from '../project.js';
import type { Reading } from '../source-file.js';
import { isAsWritten } from './declaring.js';
import { OpenProject } from './open-project.js';
import type { Trial } from './rename.js';
import { readLeniently, sitesOf, type FileSites } from './sites.js';

/** A change to one of these may change how every import is resolved. */
const SETTINGS =
  /^(?:[jt]sconfig.*\.json|package\.json|package-lock\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lock|node_modules)$/;

const isOwnOutput = (path: string): boolean => /importspec-env[^/\\]*$|\.importspec-tmp$/.test(path);

function sitesAt(url: string, reading: Reading): FileSites | undefined {
  const file = readLeniently(url, reading);
  return file && sitesOf(file, reading.queries);
}

/** A project that has only the files which are open in it, and those that they import. */
function looseProject(folder: string): Project {
  return { ...projectAround(folder), isConfigured: false, list: () => ({ files: [], folders: [] }) };
}

export class Workspace {
  /** Real paths. */
  folders: string[] = [];
  /** The disk with the unsaved texts. */
  readonly system: FileSystem = overlay((path) => this.#unsaved.get(path));
  /** By their real paths, the texts of the open files. */
  readonly #unsaved = new Map<string, string>();
  /** By the path of a configuration, or of a folder without one. */
  readonly #projects = new Map<string, OpenProject>();
  readonly #byFolder = new Map<string, OpenProject>();

  textOf(url: string): string | undefined {
    return readText(fileURLToPath(url), this.system);
  }

  /** The open files that get diagnostics, by their projects. */
  openFiles(): Map<OpenProject, string[]> {
    const files = new Map<OpenProject, string[]>();
    for (const url of [...this.#unsaved.keys()].map((path) => pathToFileURL(path).href)) {
      if (!isInstalled(url)) getOrMake(files, this.projectOf(url), () => []).push(url);
    }
    return files;
  }

  #open(start: string, isListed: boolean): OpenProject {
    if (!isListed) return new OpenProject([looseProject(start)], this.system);
    try {
      return new OpenProject(openProjects(start), this.system);
    } catch (error) {
      // The configuration is in the middle of an edit, which is TypeScript's to report.
      if (!(error instanceof UsageError)) throw error;
      return new OpenProject([looseProject(dirname(start))], this.system);
    }
  }

  /** That of the nearest configuration, or else of the nearest package, or else of the editor's folder. */
  projectOf(url: string): OpenProject {
    const folder = dirname(fileURLToPath(url));
    return getOrMake(this.#byFolder, folder, () => {
      const root = this.folders.find((each) => (folder + sep).startsWith(each + sep));
      const scope = new Disk().packageAt(url)?.folder;
      const ofPackage = scope && fileURLToPath(scope).slice(0, -1);
      // A package.json far above the editor's folder may be in the user's home, which is not to be searched.
      const unconfigured = ofPackage && (!root || ofPackage.startsWith(root)) ? ofPackage : root;
      const start = nearestConfig(folder) ?? unconfigured;
      return getOrMake(this.#projects, start ?? folder, () => this.#open(start ?? folder, start !== undefined));
    });
  }

  /** Without a text, the file has been closed. */
  setText(url: string, text: string | undefined): void {
    const path = fileURLToPath(url);
    const before = this.textOf(url);
    if (text === undefined) this.#unsaved.delete(path);
    else this.#unsaved.set(path, text);
    if (before === this.textOf(url)) return;
    for (const project of this.#projects.values()) project.noteEdit(url);
  }

  forgetProjects(): void {
    this.#projects.clear();
    this.#byFolder.clear();
  }

  /** Call it with the real paths of files or folders that have changed, come or gone. It says whether any matters. */
  noteDiskChanges(given: readonly string[]): boolean {
    const paths = given.filter((path) => !path.includes(`${sep}.git${sep}`) && !path.includes(`${sep}.cache${sep}`));
    if (paths.some((path) => SETTINGS.test(basename(path)))) {
      this.forgetProjects();
      return true;
    }
    const changes = paths
      .filter((path) => !isOwnOutput(path) && !path.includes(`${sep}node_modules${sep}`))
      .map((path) => ({ path, url: pathToFileURL(path).href, stats: statSync(path, { throwIfNoEntry: false }) }))
      .filter(({ path, stats }) => isSource(path) || isDeclaration(path) || path.endsWith('.json') || !stats?.isFile());
    // Another branch may have brought its own declarations.
    const hasForeignDeclarations = paths.some((path) => isOwnOutput(path) && isDeclaration(path) && !isAsWritten(path));
    for (const project of this.#projects.values()) {
      for (const { url, path } of changes) if (!this.#unsaved.has(path)) project.noteEdit(url);
      if (changes.some(({ url, stats }) => !stats || !project.knows(url))) project.noteNewLayout();
      project.mayNeedDeclaring ||= hasForeignDeclarations;
    }
    return changes.length > 0 || hasForeignDeclarations;
  }

  sitesAt(url: string): FileSites | undefined {
    return sitesAt(url, this.projectOf(url).reading);
  }

  /** Every file of the workspace that has a spec or a menu, whether or not its project is open. */
  allSites(): FileSites[] {
    const roots = [...this.folders, ...[...this.openFiles().keys()].flatMap(({ folders }) => folders.slice(0, 1))];
    const paths = [...listSources(roots).files, ...this.#unsaved.keys()];
    return [...new Set(paths.map(urlOf))].flatMap((url) => {
      const text = isInstalled(url) || this.#isOutput(url) ? '' : (this.textOf(url) ?? '');
      const mayMatter = mayHaveSpec(text) || mayHaveAlias(text) || text.includes('exportMenu');
      return (mayMatter && this.sitesAt(url)) || [];
    });
  }

  /** tsc's output has the specs too, and follows its sources at the next build. */
  #isOutput(url: string): boolean {
    const path = fileURLToPath(url);
    const isBelow = ({ root, options: { outDir } }: Project): boolean =>
      outDir !== undefined && path.startsWith(resolve(root, outDir) + sep);
    const { projects } = this.projectOf(url);
    return projects.some(isBelow) && !projects.some(({ includes }) => includes(path));
  }

  readonly trial: Trial = (texts) => {
    const system = overlay((path) => texts.get(pathToFileURL(path).href) ?? this.#unsaved.get(path));
    const options = { declarations: true, system, mayProbe: false };
    const readings = new Map<OpenProject, Reading>();
    return (url) => {
      const open = this.projectOf(url);
      return sitesAt(
        url,
        getOrMake(readings, open, () => startReading(open.projects[0], new Findings(), options)),
      );
    };
  };
}
