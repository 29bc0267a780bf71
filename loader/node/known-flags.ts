// The flags that leave resolving and reading alone, or whose effect on those importspec follows. These are listed, and
// not the others, so that a flag of a later Node is never taken to be harmless.
import type { Flag } from './flags.js';

/** One pattern for all the names would take over a millisecond to compile. */
const words = (text: string): string[] => text.replaceAll('\n', ' ').split(' ');

const NAMES = words(`import require conditions addons preserve-symlinks preserve-symlinks-main eval print input-type
interactive title run deprecation pending-deprecation throw-deprecation warning warnings disable-warning
disable-warnings redirect-warning redirect-warnings enable-source-maps enable-fips unhandled-rejections
abort-on-uncaught-exception zero-fill-buffers jitless opt frozen-intrinsics disable-proto disable-sigusr1`);

const STARTS_OF_NAMES = words(`max min stack expose gc v8 harmony js perf log allow-natives disallow optimize lazy
sparkplug maglev turbo trace report heap cpu-prof prof diagnostic inspect debug test watch tls use openssl dns icu
network http env-file secure-heap web experimental-web experimental-test-`);

/** These are known with `experimental-` before them too. */
const FEATURES = words('strip-types transform-types sqlite vm-modules fetch eventsource import-meta-resolve');

const without = (start: string, name: string): string => (name.startsWith(start) ? name.slice(start.length) : name);

function isKnown(flag: string): boolean {
  const name = without('no-', flag.slice('--'.length));
  return (
    NAMES.includes(name) ||
    STARTS_OF_NAMES.some((start) => name.startsWith(start)) ||
    FEATURES.includes(without('experimental-', name))
  );
}

/** The unknown flags among those given, as they were written. */
export function unknownAmong(flags: readonly Flag[]): string[] {
  return flags.filter(({ name }) => name.startsWith('--') && !isKnown(name)).flatMap((flag) => flag.words);
}
