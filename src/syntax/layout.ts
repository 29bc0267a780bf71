// How a file is laid out, so that code which is added to it looks like its own.

export interface Layout {
  quote: string;
  semicolon: string;
  lineBreak: string;
  indent: string;
  /** What stands inside the braces of an import. */
  spacing: string;
  /** The length to which lines may run. */
  width: number;
}

const FIRST_LINK = /(?:\bfrom|\bimport|\brequire\()\s*(['"])(?:(?!\1).)*\1(?:\s*with\s*\{[^}]*\})?\)?[ \t]*(;?)/;

/** Formatters mostly wrap at one of these. A few lines may be longer, such as those with one long string. */
const WIDTHS = [80, 100, 120];

export function layoutOf(source: string): Layout {
  const [, quote = "'", semicolon = ';'] = FIRST_LINK.exec(source) ?? [];
  const longest = (source.match(/^(?!.*[?&]use\b).*$/gm) ?? []).reduce((most, { length }) => Math.max(most, length), 0);
  return {
    quote,
    semicolon,
    lineBreak: /\r\n?|\n/.exec(source)?.[0] ?? '\n',
    indent: /^(\t| {2,4})(?=[^\s*])/m.exec(source)?.[1] ?? '  ',
    spacing: /\b(?:import|export) \{[\w$]/.test(source) ? '' : ' ',
    width: WIDTHS.find((width) => longest <= width) ?? 120,
  };
}

/** The comments inside one import or re-export, where no template and no regular expression can stand. */
export function commentsInLink(statement: string): string[] {
  const tokens = statement.match(/"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|\/\/.*|\/\*[^]*?\*\//g) ?? [];
  return tokens.filter((token) => token.startsWith('/'));
}
