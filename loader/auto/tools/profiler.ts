// Records a start-up for `importspec profile`, as one event to a line. A thread and its hooks thread append to the same file.
import { appendFileSync, openSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { OWN_CODE } from '../../../src/base/own-files.js';
import { literal } from '../../../src/base/quoting.js';
import { after } from '../../../src/base/task.js';
import { decode } from '../../../src/base/text.js';
import { isInstalled } from '../../../src/base/urls.js';
import type { Host, ProfileEvent } from '../../../src/model/index.js';
import { timeRequires } from '../../node/require.js';
import { isMainThread } from '../../node/versions.js';
import type { HookLayer } from '../../types.js';

const RAN = 'importspec.profile';

type Recorder = (event: ProfileEvent) => void;

function recorder(path: string): Recorder {
  const file = openSync(path, 'a');
  return (event) =>
    appendFileSync(file, `${JSON.stringify({ ...event, time: Number(process.hrtime.bigint() / 1000n) / 1000 })}\n`);
}

/** Wraps a layer, so that each import and each module's run is recorded. */
export function profiling(create: (onBarrel: Host['onBarrel']) => HookLayer, path: string): HookLayer {
  const record = recorder(path);
  const inner = create(({ url, facade }, importer, kept) => record({ type: 'barrel', url, facade, importer, kept }));
  return {
    chainChanged: () => inner.chainChanged(),
    resolve(specifier, context, next) {
      const { parentURL } = context;
      return after(inner.resolve(specifier, context, next), (result) => {
        record({ type: 'import', importer: parentURL ?? '', specifier, url: result.url });
        return result;
      });
    },
    load(url, context, next) {
      record({ type: 'planning' });
      return after(inner.load(url, context, next), (loaded) => {
        const source = loaded.source && loaded.format?.startsWith('module') ? decode(loaded.source) : undefined;
        record({ type: 'loaded', url, source: isInstalled(url) ? undefined : source });
        const mark = `\n;process[Symbol.for(${literal(RAN)})]?.(${literal(url)});`;
        return source === undefined ? loaded : { ...loaded, source: source + mark };
      });
    },
  };
}

/** In the program's thread: records when each module runs. It returns the function to call when the start-up is over. */
export function profileProgram(path: string, entry: string | undefined): () => void {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.startPreciseCoverage', { callCount: false, detailed: true });
  const record = recorder(path);
  Object.defineProperty(process, Symbol.for(RAN), { value: (url: string) => record({ type: 'ran', url }) });

  timeRequires((module, filename, run) => {
    const url = pathToFileURL(filename).href;
    record({ type: 'entered', url });
    try {
      return run();
    } finally {
      const children = module.children.flatMap((child) => (child.filename ? [pathToFileURL(child.filename).href] : []));
      record({ type: 'left', url, children });
    }
  });

  process
    .getBuiltinModule('node:diagnostics_channel')
    .subscribe('tracing:net.server.listen:asyncEnd', () => record({ type: 'listening' }));
  record({ type: 'started', entry, isWorker: !isMainThread() });
  let isOver = false;
  return () => {
    // V8 counts anew after each taking.
    if (isOver) return;
    isOver = true;
    session.post('Profiler.takePreciseCoverage', (_, { result }) => {
      for (const { url, functions } of result) {
        if (!url.startsWith('file:') || isInstalled(url) || url.startsWith(OWN_CODE)) continue;
        const unused = functions.flatMap(({ ranges }) => ranges).filter(({ count }) => count === 0);
        record({ type: 'unused', url, ranges: unused.map(({ startOffset, endOffset }) => [startOffset, endOffset]) });
      }
    });
  };
}
