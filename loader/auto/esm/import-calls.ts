// Picks the program's `import()` calls from among the requests to resolve, and sees to it that none loads a file without
// the left-out ones that touch it. `import.meta.resolve` and a static import have to get the real file.
import { isAwaitedByProgram } from '../../node/blocking-requests.js';
import { isCalledByImport } from '../../node/callers.js';
import { loadsRightAfterResolving } from '../../node/versions.js';
import type { Driver, ResolveContext, ResolveResult } from '../../types.js';
import { ownURLOf } from '../../urls.js';
import type { AutoSetting } from '../setup/setting.js';
import { resolveCatchUp } from './catch-up.js';
import type { Ledger } from './ledger.js';

export class ImportCalls {
  /** Whether they can be told from other requests at all. */
  readonly canBeTold: boolean;
  readonly #inThread: boolean;
  /** Whether another root may be planned between the resolving of an `import()` and the loading of its file. */
  readonly #mayBeOvertaken: boolean;
  readonly #ledger: Ledger;

  constructor({ inThread }: Driver, setting: AutoSetting, ledger: Ledger) {
    this.canBeTold = inThread || setting.marksBlockingRequests;
    this.#inThread = inThread;
    this.#mayBeOvertaken = !inThread || !loadsRightAfterResolving();
    this.#ledger = ledger;
  }

  /** `mayBeStatic` is true where no plan knows the parent's imports. In the program's thread, `answer` has the last word. */
  mayBeOne(specifier: string, { parentURL, importAttributes }: ResolveContext, mayBeStatic: boolean): boolean {
    const isEntry = !parentURL;
    if (isEntry || importAttributes?.['type'] !== undefined || ownURLOf(specifier) !== undefined) return false;
    return this.#inThread || (this.canBeTold && !mayBeStatic && isAwaitedByProgram(importAttributes));
  }

  /** What a request that may be an `import()` is given in the place of the file that was found. */
  answer(found: ResolveResult): ResolveResult {
    const ledger = this.#ledger;
    // To ask for a fate has the ledger read its plans, which most programs never need.
    const mayMatter = ledger.hasHazards || this.#mayBeOvertaken;
    if (!mayMatter || !found.url.startsWith('file:')) return found;
    const fate = ledger.fateOf(found.url);
    const needsCatchUp = fate === 'left out' && ledger.hasHazards;
    const needsNote = this.#mayBeOvertaken && fate !== 'loaded' && !ledger.isExpected(found.url);
    if (!needsCatchUp && !needsNote) return found;
    // The stack is asked last, since V8 has to work out the lines of each script on it.
    if (this.#inThread && !isCalledByImport()) return found;
    if (needsCatchUp) return resolveCatchUp(found);
    ledger.expect(found.url);
    return found;
  }
}
