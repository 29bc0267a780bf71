// The source map that a file names in its last line.
import { createHash } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { readText } from '../disk/files.js';
import { chainMaps, inlineMap, MAP_COMMENT, type Applied, type SourceMap } from './apply.js';

export interface OwnMap {
  map: SourceMap;
  /** Undefined when the comment holds the map. */
  path: string | undefined;
}

/** Undefined when the file names none that can be read, which no tool takes for a fault. */
export function readOwnMap(file: string, source: string): OwnMap | undefined {
  const url = MAP_COMMENT.exec(source)?.[1];
  if (url === undefined) return undefined;
  try {
    const [, base64, data] = /^data:[^,]*?(;base64)?,(.*)$/.exec(url) ?? [];
    const path = data === undefined ? resolve(dirname(file), decodeURIComponent(url)) : undefined;
    const text = path
      ? readText(path)
      : base64
        ? Buffer.from(data ?? '', 'base64').toString()
        : decodeURIComponent(data ?? '');
    const map = JSON.parse(text ?? '') as SourceMap;
    return typeof map.mappings === 'string' && Array.isArray(map.sources) ? { map, path } : undefined;
  } catch {
    // The map is missing, badly encoded or not JSON.
    return undefined;
  }
}

/** Leads a map of our edits on to the sources that the file was compiled from. */
export function withOwnMap(file: string, source: string, map: SourceMap): SourceMap {
  const own = readOwnMap(file, source);
  const isBeside = own && (own.path === undefined || dirname(own.path) === dirname(file));
  return isBeside ? chainMaps(map, own.map) : map;
}

/** The edited code of a file, and its source map where that is a file too. */
export function withMap(
  path: string,
  source: string,
  { code, map }: Applied,
): { code: string; map?: [path: string, text: string] } {
  const own = readOwnMap(path, source);
  if (!own) return { code };
  if (own.path === undefined) {
    const comment = inlineMap(chainMaps(map(path), own.map));
    return { code: code.replace(MAP_COMMENT, (old) => comment + old.slice(old.trimEnd().length)) };
  }
  // A build that was killed between a map and its file must not move the map a second time.
  const mark = createHash('sha1').update(code).digest('hex').slice(0, 12);
  if ((own.map as { x_importspec?: string }).x_importspec === mark) return { code };
  return { code, map: [own.path, JSON.stringify({ ...chainMaps(map(path), own.map), x_importspec: mark })] };
}
