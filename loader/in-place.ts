// Applies a file's edits so that none of its code moves. Stack traces, source maps and coverage then hold as they are.
import { decode } from '../src/base/text.js';
import type { Edited } from '../src/compiler/index.js';
import type { Edit, PlacedEdits } from '../src/model/index.js';
import type { LoadResult, Setting } from './types.js';

const LINE_BREAK = /[\n\r\u2028\u2029]/;
const END_OF_LINE = /[ \t]*;?[ \t]*(?:\/\/|[\n\r]|$)/y;

const blank = (text: string): string => text.replace(/[^\n\r\u2028\u2029]/g, ' ');

/** The text for an edit's range, with the same line breaks. Undefined when it would push code aside. */
function fit(source: string, { start, end, text }: Edit, editsMayGrow: boolean): string | undefined {
  const old = source.slice(start, end);
  const lineEnd = old.search(LINE_BREAK);
  const room = lineEnd === -1 ? old.length : lineEnd;
  if (text.length <= room) return text + blank(old.slice(text.length));
  END_OF_LINE.lastIndex = end;
  return editsMayGrow && (lineEnd !== -1 || END_OF_LINE.test(source)) ? text + blank(old.slice(room)) : undefined;
}

/**
 * An edit that does not fit is made after the file's last line, since imports hoist. The imports after it go there
 * too, because their order is the order in which modules run.
 *
 * With `editsMayGrow`, an edit that ends its line stays there however long it is, so that Node's errors about the later
 * imports still point at them. That moves no line or column, but it does move offsets, by which coverage is counted.
 */
export function placeEdits(source: string, { edits, statements, tail }: Edited, editsMayGrow: boolean): PlacedEdits {
  const placed: Edit[] = [];
  const moved: string[] = [];
  let next = 0;
  // Without an edit nothing moves.
  if (edits.length > 0) {
    for (const { start, end } of statements) {
      const edit = (edits[next]?.start ?? Infinity) < end ? edits[next++] : undefined;
      const text = edit && moved.length === 0 ? fit(source, edit, editsMayGrow) : undefined;
      if (edit && text !== undefined) placed.push({ ...edit, text });
      else if (edit || moved.length > 0) {
        moved.push(`${source.slice(start, edit?.start ?? end)}${edit?.text ?? ''};`);
        // The semicolon keeps the statements on either side apart.
        placed.push({ start, end, text: `;${blank(source.slice(start + 1, end))}` });
      }
    }
  }
  const lines = [...moved, tail].filter(Boolean);
  return { edits: placed, tail: lines.length > 0 ? `\n;${lines.join('\n')}\n` : '' };
}

/** Another preload may measure coverage through the inspector. */
export function editsMayGrow({ noOtherLoaders }: Setting): boolean {
  return noOtherLoaders && !process.env['NODE_V8_COVERAGE'];
}

export function applyEdits(source: string, { edits, tail }: PlacedEdits): string {
  let text = '';
  let at = 0;
  for (const edit of edits) {
    text += source.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return text + source.slice(at) + tail;
}

export function fileOf(url: string, { responseURL, source }: LoadResult): { url: string; source: string } {
  // Node 20 knows a module by the URL that its loader answers with.
  return { url: process.version.startsWith('v20.') ? (responseURL ?? url) : url, source: decode(source ?? '') };
}
