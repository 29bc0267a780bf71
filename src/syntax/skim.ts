// Takes the comments and the bodies of functions out of JavaScript, several times as fast as a parser reads them. Most
// of a file is such bodies, and few of them run while it loads.

export interface Skimmed {
  /** Each body is `{n}`, where n is its index in `bodies`. Templates keep their holes alone, and regular expressions are `/./`. */
  text: string;
  bodies: string[];
}

const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const OUTSIDE = /(?:[^(){}`'"/]+|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*')*/y;
const INSIDE = /(?:[^{}`'"/]+|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|\/\/.*|\/\*[^]*?\*\/)*/y;
const TEMPLATE_TEXT = /(?:[^`$\\]+|\\[^]|\$(?!\{))*/y;
const REGEX = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\//y;
const BEFORE_REGEX =
  /(?:[(,=:[!&|?{;*%<>~^]|(?<![+-])[+-]|\.\.\.|(?<![\w$.#])(?:return|typeof|case|void|delete|throw|in|instanceof|new|do|else|yield|await))\s*$/;
const BEFORE_DIVISION = /[\w$\]"'`](?<!\b(?:of|default|extends))[ \t]*$/;
const CONTROL = /(?<![\w$.#])(?:if|for|await|while|switch|catch|with)\s*$/;
const CLASS = /(?<![\w$.#])class(?![\w$])/;

class Unsure extends Error {}

function endOf(pattern: RegExp, source: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(source) ? pattern.lastIndex : -1;
}

/** Past a regular expression, or past the slash of a division. `before` is the code that comes before it. */
function endOfSlash(source: string, at: number, before: string): number {
  const end = endOf(REGEX, source, at);
  if (end === -1) return at + 1;
  // A comment may stand between the slash and what decides its meaning.
  const isClear = !before.includes('//');
  if (isClear && BEFORE_REGEX.test(before)) return end;
  // Where both readings are possible, either will do if the text between the slashes has nothing that nests.
  if ((isClear && BEFORE_DIVISION.test(before)) || !/["'`{}\\[]|\/[*/]/.test(source.slice(at + 1, end + 1))) {
    return at + 1;
  }
  throw new Unsure();
}

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|\/\/.*|\/\*[^]*?\*\//g;

/**
 * The code before an offset, on its line or else on the one before. From `start` to that offset there is nothing but
 * code, strings and comments, so a comment there can be told from a string that only looks like one.
 */
function codeBefore(source: string, start: number, at: number): string {
  const lastLine = (text: string): string => text.slice(text.lastIndexOf('\n') + 1);
  const near = lastLine(source.slice(Math.max(0, at - 120), at).trimEnd());
  if (!near.includes('//')) return near;
  const code = source.slice(start, at).replace(STRING_OR_COMMENT, (token) => (token[0] === '/' ? ' ' : '""'));
  return lastLine((source.charAt(start - 1) + code).trimEnd());
}

/** Past the brace that closes the code which starts at `start`. */
function endOfBraces(source: string, start: number): number {
  for (let at = start, depth = 1; ;) {
    const stretch = at;
    at = endOf(INSIDE, source, at);
    const character = source[at];
    if (character === '/') at = endOfSlash(source, at, codeBefore(source, stretch, at));
    else if (character === '`') at = endOfTemplate(source, at + 1);
    else if (character !== '{' && character !== '}') throw new Unsure();
    else if ((depth += character === '{' ? 1 : -1) === 0) return at + 1;
    else at++;
  }
}

function endOfTemplate(source: string, start: number, holes?: string[]): number {
  for (let at = endOf(TEMPLATE_TEXT, source, start); ; at = endOf(TEMPLATE_TEXT, source, at)) {
    if (source[at] === '`') return at + 1;
    if (source[at] !== '$') throw new Unsure();
    const end = endOfBraces(source, at + 2);
    holes?.push(source.slice(at, end));
    at = end;
  }
}

function skimOrThrow(source: string): Skimmed {
  const parts: string[] = [];
  const bodies: string[] = [];
  /** For each open parenthesis: whether a brace after its end would open a function's body. */
  const opened: boolean[] = [];
  /** The depths at which a class is waiting for its body. */
  const classes: number[] = [];
  let at = source.startsWith('#!') ? source.search(/$/m) : 0;
  let mayBeParameters = false;
  for (let end = endOf(OUTSIDE, source, at); ; end = endOf(OUTSIDE, source, at)) {
    const code = source.slice(at, end);
    const character = source[end];
    parts.push(code);
    if (code.includes('class') && CLASS.test(code)) classes.push(opened.length);
    const followsParameters: boolean = mayBeParameters && (code === ' ' || code === '');
    at = end + 1;
    mayBeParameters = false;
    if (character === undefined) return { text: parts.join(''), bodies };
    let text: string = character;
    if (character === '(') opened.push(!CONTROL.test(code.trim() === '' ? parts.slice(-3).join('') : code.slice(-40)));
    else if (character === ')') mayBeParameters = opened.pop() === true;
    else if (character === '{') {
      const isClass = classes.at(-1) === opened.length && classes.pop() !== undefined;
      if (!isClass && (followsParameters || code.endsWith('=> ') || code.endsWith('=>'))) {
        at = endOfBraces(source, at);
        text = `{${bodies.push(source.slice(end + 1, at - 1)) - 1}}`;
      }
    } else if (character === '`') {
      const holes: string[] = [];
      at = endOfTemplate(source, at, holes);
      text = `\`${holes.join('')}\``;
    } else if (character === '/') {
      const comment = endOf(COMMENT, source, end);
      at =
        comment === -1
          ? endOfSlash(source, end, code.trim() === '' ? parts.slice(-4).join('') : code.slice(-40))
          : comment;
      if (comment !== -1) text = source.slice(end, at).includes('\n') ? '\n' : ' ';
      else if (at > end + 1) text = '/./';
    } else if (character !== '}') throw new Unsure();
    parts.push(text);
  }
}

/** Undefined where the text leaves a doubt that only a parser can settle. */
export function skim(source: string): Skimmed | undefined {
  try {
    return skimOrThrow(source);
  } catch {
    // A very long string can also exhaust the stack of a regular expression.
    return undefined;
  }
}

const STRING = /"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'/g;
const HARMLESS = /\bimport\b[^"(.;]*""|\([^()]*\)\s*(?:=>\s*)?\{\d+\}|\b(?:const|let|var) [\w$]+ ?=(?!=)/g;
const MAY_ACT = /[(=@`\\]|\+\+|--|\b(?:new|delete|for)\b/;

/** The top level without its imports, if that only declares things: it has no call and no assignment. */
export function declarationsOnly({ text }: Skimmed): string | undefined {
  const rest = text.includes('`') ? '`' : text.replace(STRING, '""').replace(HARMLESS, ' ');
  return MAY_ACT.test(rest) ? undefined : rest;
}

const TO_LITERAL = new RegExp(String.raw`(?:[^"'=(]+|${STRING.source}|[=(](?!\s*[[{]))*`, 'y');
const DATA = new RegExp(
  String.raw`(?:[\s,:[\]{}-]+|${STRING.source}|[\w$]+:|\d[\w.]*|(?:true|false|null)\b|/\./\w*)*`,
  'y',
);
const AFTER_DECLARATION = /;|$|(?<=\n)(?:export|const|let|var|function|class)\s/y;

/** A literal with fewer entries stays, since which keys it has may decide what a function does with it. */
const isLong = (data: string): boolean => data.indexOf(',') !== data.lastIndexOf(',');

/**
 * Empties the lists and tables that hold nothing but literals, where one is all that a variable or a call is given. They
 * are most of some files, and can do nothing.
 */
export function withoutData({ text, bodies }: Skimmed): Skimmed {
  if (text.includes('${')) return { text, bodies };
  const parts: string[] = [];
  let done = 0;
  for (let at = endOf(TO_LITERAL, text, 0), end; /[=(]/.test(text.charAt(at)); at = endOf(TO_LITERAL, text, end)) {
    end = endOf(DATA, text, at + 1);
    const isCall = text[at] === '(';
    const isWhole = isCall
      ? text[end] === ')' && /\w/.test(text.charAt(at - 1))
      : endOf(AFTER_DECLARATION, text, end) !== -1;
    const data = text.slice(at + 1, end).trim();
    if (!isWhole || !isLong(data) || !(data.endsWith(']') || data.endsWith('}'))) continue;
    const empty = data[0] === '[' ? '[]' : '{...0}';
    // The call may have had further arguments, which must not count as absent.
    parts.push(text.slice(done, at + 1), empty, isCall ? ', ...0' : '\n');
    done = end;
  }
  return { text: parts.join('') + text.slice(done), bodies };
}
