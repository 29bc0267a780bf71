// `node --watch` restarts for the files that Node loads. A skipped barrel, or a menu that made a spec fail, is only
// read, so the loader reports those in the way that Node reports its own.
// https://github.com/nodejs/node/blob/v24.16.0/lib/internal/watch_mode/files_watcher.js

const CHANNEL = 'importspec:watch';

export const isWatched = (): boolean => Boolean(process.env['WATCH_REPORT_DEPENDENCIES']);

function report(url: string): void {
  if (url.startsWith('file:')) process.send?.({ 'watch:import': [url] });
}

/** Node reports every URL that it loads, but that of a generated module names nothing that could be watched. */
function hideGeneratedModules(send: NonNullable<typeof process.send>): void {
  process.send = new Proxy(send, {
    apply(target, self, args) {
      const [url] = (Object(args[0]) as { 'watch:import'?: string[] })['watch:import'] ?? [];
      return url?.startsWith('importspec:') ? true : Reflect.apply(target, self, args);
    },
  });
}

/** Only the main thread can reach the watcher. It passes on what workers and hooks threads have read. */
export function relayToWatcher(): void {
  if (!isWatched() || !process.send) return;
  hideGeneratedModules(process.send);
  const { BroadcastChannel, receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');
  const channel = new BroadcastChannel(CHANNEL);
  channel.addEventListener('message', (event) => report((event as MessageEvent).data as string));
  channel.unref();
  // A program that a spec has stopped does not get back to its event loop.
  process.on('exit', () => {
    const receive = (): { message: string } | undefined => receiveMessageOnPort(channel as never);
    for (let entry = receive(); entry; entry = receive()) report(entry.message);
  });
}

export function watchReporter(): ((url: string) => void) | undefined {
  if (!isWatched()) return undefined;
  const { BroadcastChannel, isMainThread } = process.getBuiltinModule('node:worker_threads');
  if (isMainThread) return report;
  const channel = new BroadcastChannel(CHANNEL).unref();
  // oxlint-disable-next-line require-post-message-target-origin
  return (url) => channel.postMessage(url);
}
