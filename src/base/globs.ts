/** Tells whether a path is among those that a `sideEffects` list names. Where webpack, esbuild and Rolldown differ, it is. */
export function globMatcher(globs: readonly string[]): (path: string) => boolean {
  const tests = globs.map((written): ((path: string) => boolean) => {
    const glob = written.replaceAll('\\', '/').replace(/^(?:\.?\/)+|\/$/g, '');
    // A pattern without a folder matches in every folder, and in Rolldown so does one that starts with a dot.
    const lead = written.includes('/') && !written.startsWith('./') ? '' : '**/';
    const literal = (path: string): boolean =>
      glob === '' || (lead ? `/${path}/`.includes(`/${glob}/`) : `${path}/`.startsWith(`${glob}/`));
    if (!/[*?[{]/.test(glob)) return literal;
    const picomatch = require('picomatch') as typeof import('picomatch');
    const readings = [
      glob,
      // Brackets are a group to some bundlers, and part of a folder's name to others.
      glob.replace(/[()|+@!]/g, '\\$&'),
      glob.replace(/[()|+@![\]]/g, '\\$&'),
      glob.replace(/\{([^{},]*)\}/g, '$1').replaceAll('[!', '[^'),
      glob.replaceAll('?', '/'),
    ].map((reading) => lead + reading);
    const matches = picomatch([...new Set(readings)], { dot: true });
    return (path) => literal(path) || matches(path);
  });
  return (path) => tests.some((test) => test(path));
}
