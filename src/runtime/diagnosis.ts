import { ImportSpecError, quote } from '../errors.js';
import type { Part } from '../part.js';

/** Questions about the import graph. They are asked only to word an error, and the stages answer them. */
export interface Diagnoser {
  /** The files from `from` to `to`, both included. */
  chain(from: string, to: string): string[] | undefined;
  firstWithAwait(url: string): string | undefined;
}

let load: () => Diagnoser | undefined = () => undefined;

export function setDiagnoser(loader: () => Diagnoser): void {
  load = loader;
}

/** A diagnosis that fails must not hide the error that it was to explain. */
export function diagnose<T>(question: (diagnoser: Diagnoser) => T | undefined): T | undefined {
  try {
    const diagnoser = load();
    return diagnoser && question(diagnoser);
  } catch {
    return undefined;
  }
}

/** Names files by what differs in their URLs. */
function shortNames(urls: readonly string[]): string[] {
  let common = urls[0]?.replace(/[^/]*$/, '') ?? '';
  while (!urls.every((url) => url.startsWith(common))) common = common.replace(/[^/]*\/?$/, '');
  return urls.map((url) => url.slice(common.length));
}

export function cycleError(part: Part, name: string): ImportSpecError {
  const { target, importer } = part;
  const path = diagnose((diagnoser) => diagnoser.chain(target, importer)) ?? [target, importer];
  const loop = shortNames([...path, target]);
  return new ImportSpecError(
    'CYCLE',
    `${quote(name)} was used before ${loop[0]} had initialised, in the cycle ${loop.join(' -> ')}. Move the use into ` +
      `a function that runs later, or break the cycle: add "lazy" to one import in it${
        part.lazy === undefined ? '' : ' that is not used while the files load'
      }.`,
    part,
  );
}
