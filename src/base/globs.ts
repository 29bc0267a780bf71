/** Tells whether a path is among those that globs name. Where bundlers would differ, it is. */
export function globMatcher(globs: readonly string[]): (path: string) => boolean {
  const tests = globs.map((written): ((path: string) => boolean) => {
    const glob = written.replace(/^\.?\//, '').replace(/\/$/, '');
    // As in bundlers, a pattern without a folder matches in every folder.
    const lead = written.includes('/') ? '' : '**/';
    const literal = (path: string): boolean =>
      lead ? `/${path}/`.includes(`/${glob}/`) : `${path}/`.startsWith(`${glob}/`);
    if (!/[*?[{]/.test(glob)) return literal;
    const picomatch = require('picomatch') as typeof import('picomatch');
    // Brackets are a group to some bundlers, and part of a folder's name to others.
    const readings = [glob, glob.replace(/[()|+@!]/g, '\\$&'), glob.replace(/[()|+@![\]]/g, '\\$&')];
    const matches = picomatch(
      readings.map((reading) => lead + reading),
      { dot: true },
    );
    return (path) => literal(path) || matches(path);
  });
  return (path) => tests.some((test) => test(path));
}
