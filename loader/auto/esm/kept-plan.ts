// A plan with all that is needed to use it again, and the compact form in which it is stored.
import type { PlannedFile, Route, StartPlan } from '../../../src/model/index.js';

/**
 * How a plan's files are found and read. With no other loader that is straight from the `disk`. Beside one, or beside
 * anything else that may change what Node loads, it is through the `chain` of hooks.
 */
export type Access = 'disk' | 'chain';

/** What the chain of hooks has to say of one file again, for a stored plan to be used. */
export interface Confirmation {
  url: string;
  format: string | null | undefined;
  /** The checksum of the source that the chain gave. */
  hash: string;
  imports: Array<{ specifier: string; url: string }>;
}

export interface KeptPlan {
  /** No other plan has it. An edit that the plan outlives does not change it. */
  id: string;
  plan: StartPlan;
  access: Access;
  /** The plans that have read files on which this one rests. It holds only after those. */
  after: string[];
  /** The specifiers that Node has to resolve each time, because it warns of them. */
  warned: string[];
  confirmations: Confirmation[];
  /** The installed files that tsx has left as they are, with their imports. These need no confirmation. */
  untouched: string[];
  /** The gists of the project's own files, as the JSON of their entries. Only a start after an edit reads them. */
  gists: string;
}

type StoredRoute = [specifier: string, target: number, copy?: number];
type StoredFile = [
  url: string,
  format: string | null,
  routes: StoredRoute[] | null,
  rest?: Pick<PlannedFile, 'source' | 'standsFor' | 'edits'>,
];

/** Files refer to each other by index here. */
export type StoredPlan = Omit<KeptPlan, 'plan'> & {
  plan: Omit<StartPlan, 'files'> & { files: StoredFile[] };
  /** Only the plan of a passing root has this. See passing-roots.ts. */
  signature?: string;
};

export function toStored(kept: KeptPlan): StoredPlan {
  const indexes = new Map(kept.plan.files.map((file, index) => [file, index]));
  const indexOf = (file: PlannedFile): number => indexes.get(file) as number;
  const storeRoute = ({ specifier, target, copy }: Route): StoredRoute =>
    copy ? [specifier, indexOf(target), indexOf(copy)] : [specifier, indexOf(target)];
  const files = kept.plan.files.map(({ url, format = null, routes, source, standsFor, edits }): StoredFile => {
    const stored = routes?.map(storeRoute) ?? null;
    return source === undefined && !edits ? [url, format, stored] : [url, format, stored, { source, standsFor, edits }];
  });
  return { ...kept, plan: { ...kept.plan, files } };
}

/** Indexes cost less than patterns here, in code that V8 has not optimised yet and that runs for every import. */
export function fromStored(stored: StoredPlan): KeptPlan {
  const files = stored.plan.files.map((file): PlannedFile => ({ url: file[0], format: file[1], ...file[3] }));
  const readRoute = (route: StoredRoute): Route => ({
    specifier: route[0],
    target: files[route[1]] as PlannedFile,
    copy: route[2] === undefined ? undefined : files[route[2]],
  });
  files.forEach((file, index) => {
    file.routes = stored.plan.files[index]?.[2]?.map(readRoute);
  });
  return { ...stored, plan: { ...stored.plan, files } };
}
