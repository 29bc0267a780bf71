// A barrel has hundreds of stars, and searching a file's text costs far less than loading and lexing it.
import { joinURL } from '../base/urls.js';
import { namesExport, type Module, type Request } from '../model/index.js';
import { describeESM, lex } from '../syntax/index.js';
import { mayExportAny } from '../syntax/marks.js';
import { computeOnce } from './cache.js';
import type { Context } from './context.js';

/** A starred file as it is on disk. `module` is null when only following the star can tell what it brings. */
interface StarredFile {
  url: string;
  text: string | undefined;
  module?: Module | null;
}

/** Makes a test for the stars that cannot bring any of `names`, on the evidence of the disk. */
export function starFilter(context: Context, names: readonly string[]): (from: Module, star: Request) => boolean {
  if (names.length > 100 || !names.every((name) => /^\w+$/.test(name))) return () => false;
  const mentions = mayExportAny(names);
  const files = computeOnce(context, 'starred files', '', () => new Map<Request, StarredFile>());
  return (from, star) => {
    if (from.stars.length < 8 || !/^\.\.?\/[^?#]*\.m?js$/.test(star.specifier)) return false;
    if (!from.url.startsWith('file:') || !/\.m?js$/.test(from.url)) return false;
    let file = files.get(star);
    if (!file) {
      const url = joinURL(from.url, star.specifier);
      file = { url, text: context.host.peek(url) };
      files.set(star, file);
    }
    context.dependencies.add(file.url);
    if (file.text === undefined) return false;
    if (!mentions(file.text)) return true;
    if (file.module === undefined) file.module = withoutStars(file.text);
    const { module } = file;
    return module !== null && !names.some((name) => namesExport(module, name));
  };
}

function withoutStars(source: string): Module | null {
  const outline = lex(source);
  const module = outline?.esmSyntax ? describeESM('', source, outline) : null;
  return module?.stars.length === 0 ? module : null;
}
