import { createHash } from 'node:crypto';
import { chainMaps, inlineMap, MAP_COMMENT, type Applied } from '../../plugins/apply.js';
import { readOwnMap } from '../../plugins/own-map.js';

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
