// Which declaration file each project of a solution gets.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { includedFolders } from '../../disk/tsconfig.js';
import { openProjects, type Project } from '../project.js';

const USUAL = 'importspec-env.d.ts';

/** The other projects of a solution that lie in the same folder. */
function siblingsOf(project: Project): Project[] {
  const solution = join(project.root, 'tsconfig.json');
  const family = existsSync(solution) ? openProjects(solution) : [];
  const isMember = family.some(({ path }) => path === project.path);
  return isMember
    ? family.filter((each) => each.root === project.root && each.path !== project.path && each.list().files.length > 0)
    : [];
}

function outputOf(project: Project, hasSiblings: boolean): string {
  const usual = join(project.root, USUAL);
  // A template for a bundler has `noEmit`, and includes only its src. A file that is there already may be referred to.
  if (!hasSiblings && (!project.options.noEmit || existsSync(usual))) return usual;
  const word = basename(project.path, '.json').replace(/^[jt]sconfig\.?/, '');
  const named = word === '' || !hasSiblings ? usual : join(project.root, `importspec-env.${word}.d.ts`);
  const inside = includedFolders(project)
    .map((folder) => join(folder, USUAL))
    .filter((path) => existsSync(join(path, '..', '.') + '/'));
  return [usual, named, ...inside].find(project.includes) ?? named;
}

/** For each file to write, the projects that include it. Those that share one are declared together. */
export function outputsOf(projects: readonly Project[]): Map<string, Project[]> {
  const outputs = new Map<string, Project[]>();
  for (const project of projects) {
    const siblings = siblingsOf(project);
    const out = outputOf(project, siblings.length > 0);
    const sharing = [project, ...siblings.filter((each) => outputOf(each, true) === out)];
    outputs.set(
      out,
      sharing.toSorted((a, b) => (a.path < b.path ? -1 : 1)),
    );
  }
  return outputs;
}
