// Quick tests of a source's text. Each only rules something out, so that most files need no lexer or parser: `false`
// is sure, and `true` means that the syntax has to be asked. This file is small, because every start loads it.
import { escapeRegExp } from '../base/text.js';

/** A specifier with a spec holds this, whatever it escapes and wherever it is continued on another line. */
const SPEC =
  /[?&](?:(?:u|%75)(?:(?:s|%73)(?:(?:e|%65)[=&#'"`\\]|\\[ux\r\n])|\\[ux\r\n])|\\(?:u00|x|u\{0*)75|\\[\r\n]+[u%\\])|\\(?:u00|x|u\{0*)(?:3[fF]|26)\}?[u\\]/;
const SPEC_OR_ALIAS = new RegExp(`${SPEC.source}|(?:from|import|require)\\s*\\(?\\s*["'\`]#`);

/** The keyword comes first, which lets the search skip ahead through CommonJS. */
const MODULE_SYNTAX = /(?:import[\s"'{*]|export[\s{*])(?<=(?:^|[;}/])[ \t]{0,80}(?:im|ex)port[^])/m;

/** This filter passes every spec, alias and menu, for a tool that sifts files by one pattern. */
export const CODE_FILTER = new RegExp(`${SPEC_OR_ALIAS.source}|exportMenu`);

export const mayHaveSpec = (source: string): boolean => SPEC.test(source);
export const mayHaveAlias = (source: string): boolean => source.includes('#') && /["']#/.test(source);
export const mayBeModule = (source: string): boolean => MODULE_SYNTAX.test(source);
export const mayImport = (source: string): boolean => /\b(?:from|import)\s*(?:["']|\/[*/])/.test(source);
export const mayHaveStar = (source: string): boolean => /\bexport\s*[*/]/.test(source);
export const mayHaveTwoStars = (source: string): boolean => (source.match(/\bexport\s*[*/]/g)?.length ?? 0) > 1;
export const mayHaveCompiledStar = (source: string): boolean => source.includes('"__esModule"');
export const mayAssignExports = (source: string): boolean => /\bexport\s*[=/]/.test(source);
export const mayCall = (source: string): boolean => /\b(?:import|require)\s*[(/]/.test(source);
export const mayHideImports = (source: string): boolean => /\b(?:require|import\.meta\.glob)\s*[(<]/.test(source);
export const mayRequireFile = (source: string): boolean => /\brequire\b(?!\s*\(\s*["']node:)/.test(source);

/** Whether a file's menu may have a function to call. */
export function menuMayHaveCode(source: string): boolean {
  return source.includes('exportMenu') && /\b(?:generate|onImport|guard)\b/.test(source);
}

/** Whether a specifier may have an option of a spec with no `use` before it. */
export const mayForgetUse = (source: string): boolean =>
  /["'`][^"'`\s?]+\?(?:[^"'`\s]*&)?(?:use[?:]|with\.|json\.|(?:lazy|direct|probe|new|object|prefix|suffix|rename|case|private|hook)\b)/.test(
    source,
  );

/** Whether a file may have a spec, an alias that stands for one, or a menu that has to report when its file has run. */
export function mayNeedEdits(source: string): boolean {
  return SPEC_OR_ALIAS.test(source) || menuMayHaveCode(source);
}

/** Makes a test for sources that may export one of some names: by writing it, escaping it, or handing on others'. */
export function mayExportAny(names: readonly string[]): (source: string) => boolean {
  const pattern = new RegExp(`\\b(?:${names.map(escapeRegExp).join('|')}|require)\\b|export\\s*[*/]|\\\\[ux]`);
  return (source) => pattern.test(source);
}

/** Whether a variable may be mentioned over `expected` times otherwise than in a call, a `new` or before a dot. */
export function mayBeUsedAsValue(source: string, name: string, expected: number): boolean {
  const word = `(?<![\\w$]|[\\w$)\\]]\\.)(?<!\\b(?:new|instanceof) )${escapeRegExp(name)}(?![\\w$]|[.(\\[])`;
  return (source.match(new RegExp(word, 'g'))?.length ?? 0) > expected || source.includes('\\u');
}

export function mayDeclareFunction(source: string, name: string | undefined): boolean {
  return new RegExp(`\\bfunction\\b[\\s*]*(?:${escapeRegExp(name ?? '')}|[/\\\\])`).test(source);
}

/** Whether a name, or without one the default export, may be given a literal. The type is bounded, or data would take quadratic time. */
export function mayGetLiteral(source: string, name: string | undefined): boolean {
  const lead = name === undefined ? 'default' : `${escapeRegExp(name)}\\s*(?::[^=;]{1,200})?=`;
  return new RegExp(`${lead}\\s*(?:[-+!\\d'"\`]|true|false)`).test(source);
}

/** Whether a name may be a `let` or a `var` that is set again after its declaration. */
export function mayBeAssignedTwice(source: string, name: string): boolean {
  if (!source.includes('let ') && !source.includes('var ')) return false;
  // A `const`, a class or a function that starts a line is at the top level, where the name has no other declaration.
  const isFixed = new RegExp(` ${escapeRegExp(name)}[ (](?<=^(?:export )?(?:const|function|class) [^ ]+.)`, 'm').test(
    source,
  );
  return !isFixed && mayBeUsedAsValue(source, name, 1);
}

/** The lines of a documentation comment are passed over, since examples there often have `await`. */
export function mayHaveAwait(source: string): boolean {
  return /await\b(?<![\w$]await)(?<!^ *\* .*)/m.test(source);
}

/** For a source without the bodies of its functions. A property or an export may be named `await` too. */
export const mayHaveTopLevelAwait = (skimmed: string): boolean => /(?<![\w$]|\w\.|\bas )await\b/.test(skimmed);
