// Two stars that each bring an `exportMenu` are TypeScript's error 2308, unless the barrel has a menu of its own.
import { fileURLToPath } from 'node:url';
import { isTypeScript } from '../../base/urls.js';
import { Queries } from '../../compiler/index.js';
import { readBytes } from '../../disk/files.js';
import { isDeclaration } from '../../disk/source-files.js';
import { EMPTY_MENU } from '../../model/index.js';
import { mayHaveTwoStars } from '../../syntax/marks.js';
import { locationOf, type Findings } from '../findings.js';
import { shown } from '../terminal.js';
import { replaceBytes } from './fix.js';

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

export function addEmptyMenus(urls: readonly string[]): number {
  for (const path of urls.map((url) => fileURLToPath(url))) {
    const bytes = readBytes(path);
    const lineBreak = bytes.includes('\r\n') ? '\r\n' : '\n';
    replaceBytes(
      path,
      Buffer.concat([bytes, Buffer.from(`${bytes.at(-1) === 10 ? '' : lineBreak}${EMPTY_MENU}${lineBreak}`)]),
    );
  }
  return urls.length;
}
