import { parseWithOxc, walk } from '../exports/ast.js';
import { extensionOf } from '../files.js';

/** The lexer cannot read JSX. The loader only sees it compiled; here each element becomes a `0`, and nothing moves. */
export function withoutJSX(url: string, source: string): string {
  if (!/^\.[jt]sx$/.test(extensionOf(url))) return source;
  let text = '';
  walk(parseWithOxc(require('oxc-parser') as typeof import('oxc-parser'), url, source, true).program, (node) => {
    if (node.type !== 'JSXElement' && node.type !== 'JSXFragment') return true;
    if (node.start < text.length) return false;
    text += `${source.slice(text.length, node.start)}0${source.slice(node.start + 1, node.end).replace(/./g, ' ')}`;
    return false;
  });
  return text + source.slice(text.length);
}
