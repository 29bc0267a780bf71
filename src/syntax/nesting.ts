// oxc parses by recursion in native code, so a tree that is too deep ends the process, with no error to catch.

/** The limit counts links of a chain, such as `a + b + c`. A bracket or a branch costs as much stack as several. */
const LIMIT = 16_000;
/** A caller that has another parser at hand can leave most of the stack spare. */
export const SAFE_LIMIT = 3000;
const BRANCH = 4;

/** Comments and strings; what ends an expression; brackets; branches; operators. */
const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|(,|;(?!\s*else\b)|\b(?:const|let|var|function|export|import|case)\b)|([([{])|([)\]}])|(\?(?![.?:])|\belse\b)|([-+*/%&|^<>=!.?]+)/g;

/** An estimate from the text alone. */
export function isTooDeep(source: string, limit = LIMIT): boolean {
  if (source.length < limit / 2) return false;
  // Most files would stay below the limit even if all that they have were nested.
  const count = (others: RegExp): number => source.replace(others, '').length;
  const branches = count(/[^([{?]+/g) + source.split('else').length;
  if (branches * BRANCH + count(/[^-+*/%&|^<>=!.]+/g) < limit) return false;
  const outer: number[] = [];
  let depth = 0;
  for (const [, ends, opens, closes, forks, links] of source.matchAll(TOKEN)) {
    if (ends) depth = outer.at(-1) ?? 0;
    else if (opens) outer.push((depth += BRANCH));
    else if (closes) depth = (outer.pop() ?? BRANCH) - BRANCH;
    else if (forks ?? links) depth += forks ? BRANCH : 1;
    if (depth > limit) return true;
  }
  return false;
}
