// Finds the imports of a file that is being typed, which neither a parser nor the lexer can read.

export interface LooseImport {
  /** The offset of the keyword. */
  start: number;
  /** The offset of the specifier's opening quote. */
  quote: number;
  /** The offset past the closing quote, or of the end of the line where there is none. */
  end: number;
  /** True for a statement whose specifier has its closing quote. */
  isWholeStatement: boolean;
}

const COMMENT = String.raw`\/\/.*|\/\*[^]*?\*\/`;
const CLAUSE = String.raw`(?:(?!\b(?:import|export)\b)[^'"\x60;()=])*?\bfrom`;
const HEAD = String.raw`\b(?:import(?:${CLAUSE})?|export${CLAUSE}|(?<call>(?:import|require)\s*\())\s*`;
const STRING = String.raw`(?<mark>['"])(?:(?!\k<mark>)[^\\\r\n]|\\.)*(?<closing>\k<mark>)?`;
const IMPORT = `${COMMENT}|(?<head>${HEAD})${STRING}`;

export function looseImports(source: string): LooseImport[] {
  return [...source.matchAll(new RegExp(IMPORT, 'g'))].flatMap(({ 0: text, index: start, groups = {} }) => {
    const { head, call, closing } = groups;
    if (head === undefined) return [];
    return { start, quote: start + head.length, end: start + text.length, isWholeStatement: !call && Boolean(closing) };
  });
}

/** The file with spaces in the place of all but its import statements, so that every offset stays as it was. */
export function importsAlone(source: string): string {
  const blank = (start: number, end?: number): string => source.slice(start, end).replace(/[^\r\n]/g, ' ');
  let text = '';
  for (const { start, end } of looseImports(source).filter(({ isWholeStatement }) => isWholeStatement)) {
    text += blank(text.length, start).replace(/^ /, ';') + source.slice(start, end);
  }
  return text + blank(text.length);
}
