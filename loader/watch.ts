// `node --watch` restarts for the files that Node loads. A skipped barrel, or a menu that made a spec fail, is only
// read, so the loader reports those in the way that Node reports its own.
import type { MessagePort } from 'node:worker_threads';

export function watching(): boolean {
  return Boolean(process.env['WATCH_REPORT_DEPENDENCIES']);
}

export function reportToWatcher(url: string): void {
  if (url.startsWith('file:')) process.send?.({ 'watch:import': [url] });
}

/** A port for the hooks thread, which has no `process.send`. */
export function watchPort(): MessagePort {
  const { MessageChannel, receiveMessageOnPort } =
    require('node:worker_threads') as typeof import('node:worker_threads');
  const { port1, port2 } = new MessageChannel();
  port1.on('message', reportToWatcher).unref();
  // A program that a spec has stopped does not get back to its event loop.
  process.on('exit', () => {
    for (let entry = receiveMessageOnPort(port1); entry; entry = receiveMessageOnPort(port1)) {
      reportToWatcher(entry.message as string);
    }
  });
  return port2;
}
