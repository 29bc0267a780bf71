// Works out what a spec means in declarations. It is loaded with the first that a bundler meets.
import { createHash } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { DeclarationEditor } from '../commands/build/declarations.js';
import { Findings } from '../commands/findings.js';

/** Gives a function that finds a specifier's replacement. `add` gets each generated file, by its path. */
export function replacer(
  add: (path: string, text: string) => void,
): (source: string, written: string) => string | undefined {
  const addBeside = (importer: string, parts: readonly string[], ending: string, text: string): string => {
    const path = fileURLToPath(importer);
    const hash = createHash('sha1').update(text).digest('hex').slice(0, 10);
    const name = `${[basename(path).replace(/\..*/, ''), ...parts, hash].join('.')}.importspec${ending}`;
    add(join(dirname(path), name), text);
    return `./${name}`;
  };
  const editor = new DeclarationEditor({ addBeside }, new Findings());
  return (source, written) => editor.replacementIn(pathToFileURL(source).href, written);
}
