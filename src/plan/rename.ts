import { ImportSpecError, quote } from '../base/errors.js';
import type { NameCase, Options, SelectedName } from '../model/index.js';
import { identityOf } from './select.js';

// This pattern is a string, because V8 would look up a literal's Unicode classes whenever this file is loaded.
const WORD = String.raw`\p{Lu}+(?!\p{Ll})\p{N}*|\p{Lu}?[\p{Ll}\p{Lo}\p{Lm}\p{Lt}\p{M}$]+\p{N}*|\p{N}+`;

function changeCase(name: string, style: NameCase): string {
  // A leading underscore or dollar says something about the name, and is no separator.
  const lead = /^[_$]*/.exec(name)?.[0] ?? '';
  const words = (name.slice(lead.length).match(new RegExp(WORD, 'gu')) ?? []).map((word) => word.toLowerCase());
  if (style === 'snake') return lead + words.join('_');
  if (style === 'constant') return lead + words.join('_').toUpperCase();
  const capitalise = (word: string): string => word.replace(/^./u, (first) => first.toUpperCase());
  return lead + words.map((word, index) => (index === 0 && style === 'camel' ? word : capitalise(word))).join('');
}

function finalName(name: string, { rename, prefix = '', suffix = '', case: style }: Options): string {
  if (name === 'default') return name;
  // A fresh expression each time, because a sticky one remembers where it stopped.
  const replaced = rename ? name.replace(new RegExp(rename.pattern), rename.replacement) : name;
  const affixed = `${prefix}${replaced}${suffix}`;
  return style ? changeCase(affixed, style) : affixed;
}

/** Gives each selected name its final name, and makes sure that a name means one thing. */
export function rename(selectedNames: readonly SelectedName[], options: Options): SelectedName[] {
  const byName = new Map<string, SelectedName>();
  for (const selected of selectedNames) {
    const as = finalName(selected.as, options);
    if ((as === '' && selected.name !== '') || !as.isWellFormed()) {
      throw new ImportSpecError('SYNTAX', `${quote(selected.name)} would be called ${quote(as)}, which is not a name.`);
    }
    const rival = byName.get(as);
    if (rival && identityOf(rival) !== identityOf(selected)) {
      const both =
        rival.name === selected.name
          ? `Two forms of ${quote(selected.name)}, with different arguments,`
          : `${quote(rival.name)} and ${quote(selected.name)}`;
      throw new ImportSpecError('COLLISION', `${both} would both be called ${quote(as)}. Rename or exclude one.`);
    }
    byName.set(as, { ...selected, as, listed: selected.listed || rival?.listed === true });
  }
  return [...byName.values()];
}
