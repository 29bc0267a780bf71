// Two stars that each bring an `exportMenu` are TypeScript's error 2308, unless the barrel has a menu of its own.
import { fileURLToPath } from 'node:url';
import { decode } from '../../base/text.js';
import { isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { readBytes } from '../../disk/files.js';
import { isDeclaration } from '../../disk/source-files.js';
import { EMPTY_MENU } from '../../model/index.js';
import { mayHaveTwoStars } from '../../syntax/marks.js';
import type { Draft } from '../editing/draft.js';
import { Style } from '../editing/style.js';
import { locationOf, type Findings } from '../findings.js';
import { shown } from '../terminal.js';

/** Reports each barrel among some files that needs a menu, and gives their URLs. */
export function findTwoMenus(queries: Queries, urls: readonly string[], findings: Findings): string[] {
  return urls.filter((url) => {
    const mayClash = isTypeScript(url) && !isDeclaration(url) && mayHaveTwoStars(queries.host.peek(url) ?? '');
    const barrel = mayClash && queries.programAt(url) ? queries.moduleAt(url) : undefined;
    const [first, second] = barrel ? queries.starredMenus(barrel) : [];
    if (!barrel || !first || !second) return false;
    const problem = `${shown(first.url)} and ${shown(second.url)} each have a menu, so TypeScript refuses this barrel (TS2308).`;
    const wayOut = `Add "${EMPTY_MENU}", or run "importspec types --fix". Their tags and generators still pass through.`;
    findings.add(locationOf(barrel, 0), 'ERR_IMPORTSPEC_COLLISION', `${problem} ${wayOut}`);
    return true;
  });
}

export function addEmptyMenus(draft: Draft, urls: readonly string[]): void {
  for (const url of urls) {
    const source = decode(readBytes(fileURLToPath(url), draft.system));
    draft.edit({ url, source }, [new Style(source).append(EMPTY_MENU)]);
  }
}
