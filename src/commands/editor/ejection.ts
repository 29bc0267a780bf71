// `eject` for the one import at a place.
import type { File } from '../../model/index.js';
import { Ejector } from '../eject/analysis.js';
import { cureIn, Findings, type FileEdit } from '../findings.js';
import { holds } from './parts.js';
import type { OpenProject } from './open-project.js';
import { unlessRefused } from './offered.js';
import type { FileSites, Site } from './sites.js';

export interface Ejection {
  edits: FileEdit[];
  created: File[];
}

/** Undefined where there is no spec, or one that cannot be turned. */
export function ejectionAt({ file, sites }: FileSites, offset: number, project: OpenProject): Ejection | undefined {
  const isAround = (site: Site): boolean => holds(site.use?.statement ?? site, offset);
  const use = sites.find((site) => site.use?.located && isAround(site))?.use;
  if (!use) return undefined;
  const ejector = new Ejector({ ...project.reading, findings: new Findings() }, project.projects[0]);
  const { edits = [], created = [] } = unlessRefused(() => ejector.eject(file, use)) ?? {};
  if (edits.length === 0) return undefined;
  return { edits: cureIn(file, edits), created: created.map(({ url, text }) => ({ url, source: text })) };
}
