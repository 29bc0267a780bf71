// The flags that this process was started with, on the command line and in NODE_OPTIONS.

/** Splits as Node does: at spaces outside double quotes, inside which a backslash escapes. */
function splitOptions(text: string | undefined): string[] {
  const words = text?.match(/(?:"(?:[^"\\]|\\[^])*"|[^ "])+/g) ?? [];
  return words.map((word) =>
    word.replace(/"((?:[^"\\]|\\[^])*)"/g, (_, inner: string) => inner.replace(/\\([^])/g, '$1')),
  );
}

export function nodeFlags(): string[] {
  const options = process.env['NODE_OPTIONS'];
  return options ? [...splitOptions(options), ...process.execArgv] : process.execArgv;
}

function nameOf(flag: string): string {
  return (flag.split('=', 1)[0] ?? '').replaceAll('_', '-');
}

export function hasFlag(...names: string[]): boolean {
  return nodeFlags().some((flag) => names.includes(nameOf(flag)));
}

/** The values of a flag that may be given many times, under any of its names. */
export function flagValues(...names: string[]): string[] {
  return nodeFlags().flatMap((flag, index, all) => {
    if (!names.includes(nameOf(flag))) return [];
    return flag.includes('=') ? [flag.slice(flag.indexOf('=') + 1)] : all.slice(index + 1, index + 2);
  });
}

export function importConditions(): string[] {
  const sync = process.features.require_module ? ['module-sync'] : [];
  const addons = hasFlag('--no-addons') ? [] : ['node-addons'];
  return ['node', 'import', ...sync, ...addons, ...flagValues('--conditions', '-C')];
}

export function keepsSymlinks(): boolean {
  const last = nodeFlags()
    .map(nameOf)
    .findLast((name) => name === '--preserve-symlinks' || name === '--no-preserve-symlinks');
  return last === undefined ? process.env['NODE_PRESERVE_SYMLINKS'] === '1' : last === '--preserve-symlinks';
}

/**
 * The flags that leave resolving and reading alone, or whose effect on those importspec follows. They are listed, and
 * not the others, so that a flag of a later Node is never taken to be harmless. One pattern for them all would take
 * over a millisecond to compile.
 */
const KNOWN = `import require conditions addons preserve-symlinks preserve-symlinks-main eval print input-type
interactive title run deprecation pending-deprecation throw-deprecation warning warnings disable-warning
disable-warnings redirect-warning redirect-warnings enable-source-maps enable-fips unhandled-rejections
abort-on-uncaught-exception zero-fill-buffers jitless opt frozen-intrinsics disable-proto disable-sigusr1`;
const KNOWN_STARTS = `max min stack expose gc v8 harmony js perf log allow-natives disallow optimize lazy sparkplug
maglev turbo trace report heap cpu-prof prof diagnostic inspect debug test watch tls use openssl dns icu network http
env-file secure-heap web experimental-web experimental-test-`;
/** These are known with `experimental-` before them too. */
const KNOWN_FEATURES = 'strip-types transform-types sqlite vm-modules fetch eventsource import-meta-resolve';

const wordsOf = (text: string): string[] => text.replaceAll('\n', ' ').split(' ');
const without = (start: string, name: string): string => (name.startsWith(start) ? name.slice(start.length) : name);

function isKnown(flag: string): boolean {
  const name = without('no-', flag.slice('--'.length));
  return (
    wordsOf(KNOWN).includes(name) ||
    wordsOf(KNOWN_STARTS).some((start) => name.startsWith(start)) ||
    wordsOf(KNOWN_FEATURES).includes(without('experimental-', name))
  );
}

export function unknownFlags(): string[] {
  return nodeFlags().filter((flag) => flag.startsWith('--') && !isKnown(nameOf(flag)));
}

/** A child that starts in another folder inherits the flags, and would not find a preload that they name as a package. True if they did. */
export function pinPreload(isOwn: (specifier: string) => boolean, url: string, path: string): boolean {
  const pin = (flag: string, before: string | undefined): string => {
    const at = flag.startsWith('--import=') || flag.startsWith('--require=') ? flag.indexOf('=') + 1 : 0;
    const name = at > 0 ? flag.slice(0, at - 1) : before;
    if ((name !== '--import' && name !== '--require' && name !== '-r') || !isOwn(flag.slice(at))) return flag;
    return flag.slice(0, at) + (name === '--import' ? url : path);
  };
  const before = String(nodeFlags());
  process.execArgv = process.execArgv.map((flag, index, all) => pin(flag, all[index - 1]));
  const options = splitOptions(process.env['NODE_OPTIONS']);
  const pinned = options.map((flag, index) => pin(flag, options[index - 1]));
  const quoted = (word: string): string => (/[ "\\]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word);
  if (pinned.some((flag, index) => flag !== options[index])) process.env['NODE_OPTIONS'] = pinned.map(quoted).join(' ');
  return String(nodeFlags()) !== before;
}
