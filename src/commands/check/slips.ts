// Warns of specifiers that are valid, and almost surely not what their author meant.
import { quote } from '../../base/errors.js';
import { isOptionKey, jsonGivenAsText } from '../../compiler/index.js';
import { specStart } from '../../model/index.js';
import { respell } from '../editing/style.js';
import { cureIn, locationOf, type Findings } from '../findings.js';
import type { Vertex } from './graph.js';

/** A target may well have a `version` of its own, which makes Node load it afresh. */
const isMeantForSpec = (pair: string): boolean =>
  !/^version(?:=|$)/.test(pair) && isOptionKey(pair.split('=')[0] ?? '');

/** The specifier with its options after a `use`. Undefined where none is out of place. */
export function withUseInPlace(written: string): string | undefined {
  const query = written.indexOf('?');
  if (query === -1 || /^(?:data|https?):/i.test(written) || written.includes('#', 1)) return undefined;
  const path = written.slice(0, query + 1);
  // In `?use?lazy` and `?use:warm`, the wrong mark makes another word of `use`.
  const mended =
    path + written.slice(query + 1).replace(/(?<=^|&)use(?:\?|(?=:))/, (use) => (use === 'use' ? 'use=' : 'use&'));
  const start = specStart(mended);
  const before = mended
    .slice(query + 1, start === -1 ? undefined : Math.max(start, query + 1))
    .split('&')
    .filter(Boolean);
  const misplaced = before.filter(isMeantForSpec);
  if (misplaced.length === 0) return mended === written ? undefined : mended;
  const spec = start === -1 ? ['use'] : mended.slice(start + 1).split('&');
  const own = before.filter((pair) => !misplaced.includes(pair));
  return path + [...own, ...spec, ...misplaced.filter((pair) => !spec.includes(pair))].join('&');
}

export function warnOfSlips({ file, plans }: Vertex, findings: Findings): void {
  for (const use of file.imports) {
    const warn = (code: string, problem: string, specifier: string): void => {
      // In a file that does not parse, what looks like an import may be something else.
      const cure = file.parsed.error ? undefined : cureIn(file, [respell(file.source, use.offset, specifier)]);
      findings.add(locationOf(file, use.offset), code, `${problem} Write ${quote(specifier)}.`, 'warning', cure);
    };
    const mended = withUseInPlace(use.written);
    if (mended !== undefined) {
      const problem = `Only what follows "use" is a spec. The rest of ${quote(use.written)} is ignored, and loads a second copy of the target.`;
      warn('IMPORTSPEC_NOT_A_SPEC', problem, mended);
    }
    for (const key of new Set(plans.get(use)?.flatMap(jsonGivenAsText))) {
      const problem = `The argument ${quote(key)} looks like JSON, but arrives as text, since no menu declares its type.`;
      const asJSON = use.written.replace(`&with.${key}=`, () => `&json.${key}=`);
      if (asJSON !== use.written) warn('IMPORTSPEC_JSON_AS_TEXT', problem, asJSON);
    }
  }
}
