// oxc parses by recursion in native code, so a tree that is too deep ends the process, with no error to catch.

/** The limit counts links of a chain, such as `a + b + c`. A bracket or a branch costs as much stack as several. */
const LIMIT = 16_000;
const BRANCH = 4;

/** Comments and strings; what ends an expression; brackets; branches; operators. */
const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|,|;(?!\s*else\b)|\b(?:const|let|var|function|export|import|case|else)\b|[([{)\]}]|\?(?![.?:])|[-+*/%&|^<>=!.?]+/g;

/** An estimate from the text alone. */
export function isTooDeep(source: string): boolean {
  if (source.length < LIMIT / 2) return false;
  const outer: number[] = [];
  let depth = 0;
  return (source.match(TOKEN) ?? []).some((token) => {
    const first = token.charAt(0);
    if (first === '(' || first === '[' || first === '{') outer.push((depth += BRANCH));
    else if (first === ')' || first === ']' || first === '}') depth = (outer.pop() ?? BRANCH) - BRANCH;
    else if (token === '?' || token === 'else') depth += BRANCH;
    else if (first === ',' || first === ';' || (first >= 'a' && first <= 'z')) depth = outer.at(-1) ?? 0;
    else if (first !== '"' && first !== "'" && !token.startsWith('//') && !token.startsWith('/*')) depth++;
    return depth > LIMIT;
  });
}
