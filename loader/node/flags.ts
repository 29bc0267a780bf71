// The flags that this process was started with, on the command line and in NODE_OPTIONS.

/** Splits as Node does: at spaces outside double quotes, inside which a backslash escapes. */
function splitOptions(text: string): string[] {
  const words = text.match(/(?:"(?:[^"\\]|\\[^])*"|[^ "])+/g) ?? [];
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
  return hasFlag('--preserve-symlinks') || process.env['NODE_PRESERVE_SYMLINKS'] === '1';
}
