// A passing root has a URL that no later run will ask for. Tools load their settings so: Vite writes them to a file of a
// new name on every run, and ESLint adds a query. All of a tool's plugins lie below that root, so its plan is worth
// keeping. It is stored without the URL, and serves any root of the same text in the same folder.
import { checksum } from '../../../src/base/checksum.js';
import { folderOf, isFileWithoutQuery, withoutQuery } from '../../../src/base/urls.js';
import { readLook, type Look } from '../../../src/disk/looks.js';
import type { Gist } from '../../../src/model/index.js';
import type { StoredPlan } from './kept-plan.js';
import type { Made } from './planner.js';
import type { PlanRequest } from './reading.js';

export interface PassingRoot {
  url: string;
  /** The URL of its file, without a query. */
  file: string;
  text: string;
  /** All that a plan depends on of the root itself. */
  signature: string;
}

export function isPassing({ root, cache: { disk } }: PlanRequest): boolean {
  if (!isFileWithoutQuery(root.url)) return true;
  return (disk.entry(root.url)?.ctimeMs ?? 0) > disk.since;
}

/** Undefined where the URL matters after all: another loader may act on it, and an earlier plan may have ranked it. */
export function readPassingRoot({ root, access, ledger, cache }: PlanRequest): PassingRoot | undefined {
  if (access !== 'disk' || !root.url.startsWith('file:') || ledger.fateOf(root.url) !== 'new') return undefined;
  const file = withoutQuery(root.url);
  const text = cache.disk.read(file);
  if (text === undefined) return undefined;
  return { url: root.url, file, text, signature: `${folderOf(file)} ${root.format} ${checksum(text)}` };
}

/** The edits to a root may have its URL in them, and so may the routes of a graph that leads back to its file. */
export function servesOtherURLs({ kept, texts, importedURLs }: Made, { url, file, text }: PassingRoot): boolean {
  const imported = importedURLs();
  const isImported = imported.has(file) || imported.has(url);
  return kept.access === 'disk' && texts.get(file) === text && !isImported && !kept.plan.files[0]?.edits?.length;
}

export function withRootAt(stored: StoredPlan, url: string): StoredPlan {
  const [root, ...others] = stored.plan.files;
  if (!root) return stored;
  const [, ...rest] = root;
  return { ...stored, plan: { ...stored.plan, files: [[url, ...rest], ...others] } };
}

/** The plan as it is stored. An edit to the root changes the signature, so the root needs no gist. */
export function withoutRoot(stored: StoredPlan, { url, signature }: PassingRoot): StoredPlan {
  const gists = (JSON.parse(stored.gists) as Array<[string, Gist]>).filter(([each]) => each !== url);
  return { ...withRootAt(stored, ''), gists: JSON.stringify(gists), signature };
}

export function looksWithoutRoot(looks: Iterable<Look>, { file }: PassingRoot): Look[] {
  return [...looks].filter((look) => readLook(look).url !== file);
}
