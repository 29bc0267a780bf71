// Remembers which exports have been renamed while the server ran, since a new name need not be like the old one.
import type { SourceFile } from '../source-file.js';
import type { Successor } from './problems.js';

/** For one file. A name that is typed letter by letter would fill the table otherwise. */
const MOST_REMEMBERED = 50;

const namesOf = ({ outline }: SourceFile): string[] =>
  outline.exports.flatMap((each) => ('name' in each ? each.name : []));

export class RenamedExports {
  /** By the URL of a file and an old name, the present one. */
  readonly #byFile = new Map<string, Map<string, string>>();

  /** An export has been renamed if it has left its place in the order to a new name. */
  compare(before: SourceFile, after: SourceFile): void {
    const [old, present] = [namesOf(before), namesOf(after)];
    if (old.length !== present.length) return;
    for (const [at, name] of old.entries()) {
      const next = present[at] ?? name;
      if (next === name || present.includes(name) || old.includes(next)) continue;
      const known = this.#byFile.get(after.url) ?? new Map<string, string>();
      for (const [first, last] of known) if (last === name) known.set(first, next);
      known.set(name, next);
      this.#byFile.set(after.url, new Map([...known].slice(-MOST_REMEMBERED)));
    }
  }

  /** The file that defines the name may lie behind a barrel, so the others are asked too. */
  readonly successor: Successor = (url, name) =>
    this.#byFile.get(url)?.get(name) ?? [...this.#byFile.values()].findLast((known) => known.has(name))?.get(name);
}
