// Turns edits into code and a source map.
import type { Edit } from '../model/index.js';

export interface SourceMap {
  version: number;
  file?: string | null | undefined;
  sources: Array<string | null>;
  sourcesContent?: Array<string | null> | undefined;
  sourceRoot?: string | undefined;
  names: string[];
  mappings: string;
}

export interface Applied {
  code: string;
  /** The map from the code to the source, which it calls `name`. */
  map(name: string): SourceMap;
}

const LINE_BREAK = /\r\n?|\n/g;

/** The comment that names a source map, which must stay last. */
export const MAP_COMMENT = /(?<=^|[\n\r;}])\/\/[#@] sourceMappingURL=(\S+)\s*$/;

/** With `keepLines`, no line moves, for a tool that may not read the map. */
export function applyEdits(source: string, edits: readonly Edit[], tail: string, keepLines = true): Applied {
  const { default: MagicString } = require('magic-string') as typeof import('magic-string');
  const text = new MagicString(source);
  for (const { start, end, text: replacement } of edits) {
    const breaks = keepLines ? (source.slice(start, end).match(LINE_BREAK) ?? []) : [];
    text.update(start, end, replacement + breaks.join(''));
  }
  if (tail) {
    const at = MAP_COMMENT.exec(source)?.index ?? source.length;
    const lineBreak = source.match(LINE_BREAK)?.[0] ?? '\n';
    const lines = `${source[at - 1] === '\n' ? '' : '\n'}${tail}\n`;
    text.appendLeft(at, lines.replaceAll('\n', lineBreak));
  }
  return {
    code: text.toString(),
    map: (name) => ({ ...text.generateMap({ hires: 'boundary', includeContent: true }), sources: [name] }),
  };
}

/** One map for two steps. `later` leads from the final code to the code that `earlier` describes. */
export function chainMaps(later: SourceMap, earlier: SourceMap): SourceMap {
  const loaded = require('@jridgewell/remapping') as typeof import('@jridgewell/remapping');
  const remap = loaded.default ?? loaded;
  const { sourceRoot, ...rest } = earlier;
  // The sources stay as the earlier step wrote them, where the library would tidy them into paths of its own.
  const numbered = { ...rest, sources: earlier.sources.map((_, index) => String(index)) };
  const { names, mappings, sources } = remap([{ ...later, sources: ['step'] }, numbered] as never, () => null);
  const pick = <T>(list: T[]): T[] => sources.map((index) => list[Number(index)] as T);
  return {
    ...rest,
    ...(sourceRoot !== undefined && { sourceRoot }),
    ...(earlier.sourcesContent && { sourcesContent: pick(earlier.sourcesContent) }),
    sources: pick(earlier.sources),
    names,
    mappings: mappings as string,
  };
}

export function inlineMap(map: SourceMap): string {
  return `//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}
