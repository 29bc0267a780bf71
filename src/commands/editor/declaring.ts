// Keeps a project's declaration files current. They and their maps are all that the server ever writes.
import { fileURLToPath } from 'node:url';
import { readText, type FileSystem } from '../../disk/files.js';
import { writeAtomically } from '../../disk/write.js';
import { mayHaveSpec } from '../../syntax/marks.js';
import type { Finding } from '../findings.js';
import type { Project } from '../project.js';
import type { Steps } from '../steps.js';
import { updateMap } from '../types/declaration-map.js';
import { HEADER } from '../types/declarations.js';
import { declare, type Declared } from '../types/declare.js';
import { outputsOf } from '../types/outputs.js';
import type { OpenProject } from './open-project.js';

/** The others are found by examining each file. */
const ONLY_OF_TYPES = /^IMPORTSPEC_(?:SHARED_SPECIFIER|UNTYPED)$/;

const isOnlyOfTypes = ({ code, message }: Finding): boolean =>
  ONLY_OF_TYPES.test(code) || (code === 'ERR_IMPORTSPEC_COLLISION' && message.includes('TypeScript'));

/** By their paths, the texts that the server has last seen to be current. */
const current = new Map<string, string | undefined>();

/** Tells the server's own writing of a declaration file from another's. */
export const isAsWritten = (path: string): boolean => current.has(path) && current.get(path) === readText(path);

/** By the path of each declaration file, the projects that include it. */
function outputsFor({ projects }: OpenProject): Map<string, Project[]> {
  return outputsOf(projects.filter((each) => each.list().files.length > 0).toReversed());
}

/** The declaration file that a project with specs and a configuration lacks. */
export function missingDeclarations(open: OpenProject): string | undefined {
  const paths = open.importersOfSpecs().map((url) => fileURLToPath(url));
  const isWanted = (project: Project): boolean => project.isConfigured && paths.some(project.includes);
  if (!open.projects.some(isWanted)) return undefined;
  return [...outputsFor(open)].find(([out, sharing]) => sharing.some(isWanted) && readText(out) === undefined)?.[0];
}

/** A file that does not parse holds the writing up only if the declarations may come from it. */
function restsOnBrokenFile({ collected }: Declared, system: FileSystem): boolean {
  const targets = new Set(collected.entries.flatMap(({ plan }) => plan.modules.map(({ bound }) => bound.target)));
  const matters = (url: string): boolean => {
    const text = readText(fileURLToPath(url), system) ?? '';
    return (
      targets.has(url) || mayHaveSpec(text) || text.includes('exportMenu') || text !== readText(fileURLToPath(url))
    );
  };
  return collected.broken.some(matters);
}

/**
 * With `mayCreate`, a file that is missing is made too. The steps have to be given up when anything changes, since they
 * would write what is no longer true. The project then still needs declaring.
 */
export function* updateDeclarations(open: OpenProject, system: FileSystem, mayCreate = false): Steps {
  const findings: Finding[] = [];
  for (const [out, sharing] of outputsFor(open)) {
    // Git may have changed the line endings.
    const existing = readText(out)?.replaceAll('\r\n', '\n');
    if (existing === undefined ? !mayCreate : existing !== '' && !existing.startsWith(HEADER)) continue;
    const declared = yield* declare(sharing, out, { system, mayProbe: false, fallBackOn: existing });
    findings.push(...declared.findings.list().filter(isOnlyOfTypes));
    const isNeedless = existing === undefined && declared.collected.entries.length === 0;
    if (isNeedless || declared.losesGlobals || restsOnBrokenFile(declared, system)) continue;
    if (!existing || !declared.isSameAs(existing)) writeAtomically(out, declared.text);
    updateMap(out, declared.mapOf);
    current.set(out, readText(out));
  }
  open.setDeclarationFindings(findings);
  open.mayNeedDeclaring = false;
}
