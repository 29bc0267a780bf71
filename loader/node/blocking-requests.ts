// In a hooks thread, `import()` and `import.meta.resolve` look alike. The program's thread knows which is which, since it
// blocks for the second, and sends no port for the answer then. This file carries that knowledge to the hooks.
// https://github.com/nodejs/node/blob/v20.19.3/lib/internal/modules/esm/hooks.js
import type { Transferable, Worker } from 'node:worker_threads';

/** What Node sends to its hooks thread. The arguments of `resolve` are the specifier, the parent and the attributes. */
interface Request {
  method?: string;
  args: unknown[];
  port?: unknown;
}

const ATTRIBUTES = 2;

const isEmptyObject = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && Object.keys(value).length === 0;

/**
 * The mark is the absence of the empty attributes. Node fills in its default for them, an empty object without a
 * prototype, so no hook is told anything new. Attributes that have crossed between threads do have a prototype.
 */
function markRequestsTo(thread: Worker, post: Worker['postMessage']): void {
  thread.postMessage = (request: Request, transferList?: readonly Transferable[]): void => {
    const isBlocking = request.method === 'resolve' && request.port === undefined;
    if (isBlocking && isEmptyObject(request.args[ATTRIBUTES])) request.args[ATTRIBUTES] = undefined;
    post.call(thread, request, transferList);
  };
}

/**
 * Runs `register`, which has to call `module.register`, and marks the blocking requests from then on. Node hides its
 * thread, so that is caught as it is sent the registration. `onMarking` is called just before the data is copied to it.
 */
export function markBlockingRequests(register: () => void, onMarking: () => void): void {
  const { prototype } = process.getBuiltinModule('node:worker_threads').Worker;
  const post = prototype.postMessage;
  prototype.postMessage = function (this: Worker, request: Request, transferList?: readonly Transferable[]): void {
    if (request?.method === 'register') {
      markRequestsTo(this, post);
      onMarking();
    }
    post.call(this, request, transferList);
  };
  try {
    register();
  } finally {
    prototype.postMessage = post;
  }
}

/** In the hooks thread: whether a request is for an import of the program's, be it static or a call. */
export function isAwaitedByProgram(attributes: object | null | undefined): boolean {
  return attributes !== null && attributes !== undefined && Object.getPrototypeOf(attributes) !== null;
}
