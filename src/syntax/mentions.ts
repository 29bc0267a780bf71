// Finds the modules that a file's text may mock or spy on. Runners have many ways to spell a mock, and helpers add more,
// so the search does not go by their names: a module counts as mocked if any call is given its specifier, and as spied on
// if its exports are handed to anything. Every file of a project is searched, so no parser is used, and the answer errs
// towards too many.
import { escapeRegExp } from '../base/text.js';
import { withoutSpec } from '../model/index.js';

/** The specifiers in one file's text, by what the file may do to their modules. */
export interface Mentions {
  mocked: string[];
  /** Strings that a call is given, and that are specifiers only if some file imports them. */
  words: string[];
  spied: string[];
  imported: string[];
  /** True if the file mocks a module whose name is computed. */
  mocksAny: boolean;
}

const STRING = String.raw`['"\x60](?<specifier>[^'"\x60\s]+)['"\x60]`;
// A comment must not be able to reach past its own end, or a failed match would try every way to join a file's comments.
const GAP = String.raw`(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/|\/\/[^\n]*\n)*`;
const NAMING = String.raw`(?:import|require\.resolve|import\.meta\.resolve)\s*\(\s*`;
const CALL = new RegExp(String.raw`(?<![\w$])(?<callee>[\w$]*)\s*\(${GAP}(?:${NAMING})?${STRING}`, 'g');
const COMPUTED = new RegExp(
  String.raw`(?:\.\s*(?:mock|doMock|setMock|unstable_mockModule)|\bmock\s*\.\s*module)\s*\((?!${GAP}(?:\)|(?:${NAMING})?(?:'[^']*'|"[^"]*"|\x60[^\x60$]*\x60)\s*[,)]))|\b(?:enableAutomock|autoMockOn)\b`,
);
const IMPORT = new RegExp(String.raw`\b(?:from|import|require)\s*(?:\(\s*)?${STRING}`, 'g');
const NAMESPACE = new RegExp(
  String.raw`\b(?<keyword>import|export)\s*(?:[\w$]+\s*,\s*)?\*\s*as\s+(?<name>[\w$]+)\s+from\s*${STRING}`,
  'g',
);
const DEFAULT = new RegExp(String.raw`\bimport\s+(?<name>[\w$]+)\s*(?:,[^'";]*|\s)from\s*${STRING}`, 'g');
const LOADING = new RegExp(
  String.raw`\b(?:require|import)(?:Actual)?\s*(?:<[^<>]*>)?\(\s*${STRING}\s*\)(?!\s*\.\s*(?!then\b)[\w$]+\b(?!\s*=[^=]))`,
  'g',
);
/** The end of the text before a call whose value is taken apart or dropped at once, or is put in a variable. */
const RECEIVER = /(?:\}\s*=|[;{}]|^|\btypeof|(?<name>[\w$]+)\s*(?::[^=;]*)?=)\s*(?:await\s+)?(?:[\w$]+\s*\.\s*)?$/;

/** Whether a variable has any use beyond its declaration and the reading of a property. */
function escapes(source: string, name: string): boolean {
  const use = String.raw`(?<![\w$./'"@-]|typeof )${escapeRegExp(name)}(?![\w$'"/-]|\??\.[\w$]+\b(?!\s*=[^=]))`;
  return (source.match(new RegExp(use, 'g'))?.length ?? 0) > 1;
}

function spiedIn(source: string): string[] {
  const spied: string[] = [];
  for (const { groups: { keyword, name = '', specifier = '' } = {} } of source.matchAll(NAMESPACE)) {
    if (keyword === 'export' || escapes(source, name)) spied.push(specifier);
  }
  // A default import is nearly always a value of its own, and is handed on in most files.
  const defaults = /mock|spy|stub|replace/i.test(source) ? source.matchAll(DEFAULT) : [];
  for (const { groups: { name = '', specifier = '' } = {} } of defaults) {
    if (escapes(source, name)) spied.push(specifier);
  }
  for (const { index, groups: { specifier = '' } = {} } of source.matchAll(LOADING)) {
    const receiver = RECEIVER.exec(source.slice(Math.max(0, index - 200), index));
    const name = receiver?.groups?.['name'];
    const isAssignedTo = /^[^)]*\)\s*\./.test(source.slice(index, index + specifier.length + 100));
    if (!receiver || isAssignedTo || (name !== undefined && escapes(source, name))) spied.push(specifier);
  }
  return spied;
}

/** Every specifier of the file that has no spaces, and perhaps some other strings. */
export function likelySpecifiers(source: string): string[] {
  return Array.from(source.matchAll(IMPORT), ({ groups }) => groups?.['specifier'] ?? '');
}

export function mentionsIn(source: string): Mentions {
  const imported = likelySpecifiers(source).map(withoutSpec);
  const mentions: Mentions = { mocked: [], words: [], spied: spiedIn(source), imported, mocksAny: false };
  if (!/mock/i.test(source)) return mentions;
  mentions.mocksAny = COMPUTED.test(source);
  for (const { groups: { callee = '', specifier = '' } = {} } of source.matchAll(CALL)) {
    if (callee === 'require' || callee === 'import') continue;
    const isSpecifier = /mock/i.test(callee) || /^[./@#~]/.test(specifier);
    (isSpecifier ? mentions.mocked : mentions.words).push(specifier);
  }
  return mentions;
}
