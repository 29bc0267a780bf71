import { ImportSpecError, quote } from '../errors.js';
import type { NameCase, Options } from '../spec/types.js';
import { pickId, type Pick } from './select.js';

// Not a literal: V8 would look up its Unicode classes whenever this file is loaded.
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

/** Gives each pick its final name, and makes sure that a name means one thing. */
export function rename(picks: readonly Pick[], options: Options): Pick[] {
  const byName = new Map<string, Pick>();
  for (const pick of picks) {
    const as = finalName(pick.as, options);
    if ((as === '' && pick.name !== '') || !as.isWellFormed()) {
      throw new ImportSpecError('SYNTAX', `${quote(pick.name)} would be called ${quote(as)}, which is not a name.`);
    }
    const rival = byName.get(as);
    if (rival && pickId(rival) !== pickId(pick)) {
      const both =
        rival.name === pick.name
          ? `Two forms of ${quote(pick.name)}, with different arguments,`
          : `${quote(rival.name)} and ${quote(pick.name)}`;
      throw new ImportSpecError('COLLISION', `${both} would both be called ${quote(as)}. Rename or exclude one.`);
    }
    byName.set(as, { ...pick, as, listed: pick.listed || rival?.listed === true });
  }
  return [...byName.values()];
}
