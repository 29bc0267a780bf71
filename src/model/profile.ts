/** What a thread of the profiled program records. Each line of its file is one of these, with a `time` in milliseconds. */
export type ProfileEvent =
  | { type: 'started'; entry: string | undefined; isWorker: boolean }
  | { type: 'planning' | 'listening' }
  | { type: 'import'; importer: string; specifier: string; url: string }
  /** The project's own ES modules come with the source that ran. */
  | { type: 'loaded'; url: string; source: string | undefined }
  /** An ES module has reached its last line, or a CommonJS one is about to run. */
  | { type: 'ran' | 'entered'; url: string }
  | { type: 'left'; url: string; children: string[] }
  | { type: 'barrel'; url: string; facade: boolean; importer: string; kept: string | undefined }
  /** The parts of a file's source that never ran. */
  | { type: 'unused'; url: string; ranges: Array<[start: number, end: number]> };
