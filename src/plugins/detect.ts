// What every plugin asks of every file. It loads nothing, so that files without specs cost a test of their text.
import { menuMayHaveCode, SPEC_IN_SOURCE } from '../spec/detect.js';

const SPEC_OR_ALIAS = new RegExp(`${SPEC_IN_SOURCE.source}|(?:from|import|require)\\s*\\(?\\s*["'\`]#`);

/** A spec, an alias that may stand for one, or a menu that may have to report when its file has run. */
export function mayNeedEdits(source: string): boolean {
  return SPEC_OR_ALIAS.test(source) || menuMayHaveCode(source);
}

/** Wider: it passes every menu. For a tool that sifts files by one pattern, and for `build`, which edits includes. */
export const CODE_FILTER = new RegExp(`${SPEC_OR_ALIAS.source}|exportMenu`);

/** The end of the name of every generated file. */
export const GENERATED = /\.importspec\.[cm]?js$/;

export const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;

/** A call of a test runner that mocks a module. */
export const MOCK_CALL =
  /\b(?:vi|jest)\s*\.\s*(?:mock|doMock|setMock|unstable_mockModule)\s*(?:<[^(]*>)?\(\s*(?:import\(\s*)?(["'`])(.+?)\1/g;
