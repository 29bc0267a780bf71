// A barrel has hundreds of stars, and reading a file costs far less than resolving and loading it through the hooks.
import type { Host } from '../host.js';
import { describeESM, lex } from './lex.js';
import { namesExport, type Module, type Request } from './types.js';

/** A starred file as it is on disk. `module` is null when only following the star can tell what it brings. */
interface Glance {
  text: string | undefined;
  module?: Module | null;
}

const glances = new WeakMap<Request, Glance>();

/** Makes a test for the stars that cannot bring any of `names`, on the evidence of the disk. */
export function starFilter(host: Host, names: readonly string[]): (from: Module, star: Request) => boolean {
  if (names.length > 100 || !names.every((name) => /^\w+$/.test(name))) return () => false;
  // Every source that could export one of the names: by writing it, escaping it, or handing on others'.
  const mentions = new RegExp(`\\b(?:${names.join('|')}|require)\\b|export\\s*[*/]|\\\\[ux]`);
  return (from, star) => {
    if (from.stars.length < 8 || !/^\.\.?\/[^?#]*\.m?js$/.test(star.specifier)) return false;
    if (!from.url.startsWith('file:') || !/\.m?js$/.test(from.url)) return false;
    const glance = glances.get(star) ?? { text: host.peek(beside(from.url, star.specifier)) };
    glances.set(star, glance);
    if (glance.text === undefined) return false;
    if (!mentions.test(glance.text)) return true;
    if (glance.module === undefined) glance.module = withoutStars(glance.text);
    const { module } = glance;
    return module !== null && !names.some((name) => namesExport(module, name));
  };
}

function beside(url: string, specifier: string): string {
  const isSibling = /^\.\/[\w.-]+$/.test(specifier) && !/[?#]/.test(url);
  return isSibling ? url.slice(0, url.lastIndexOf('/')) + specifier.slice(1) : new URL(specifier, url).href;
}

function withoutStars(source: string): Module | null {
  const lexed = lex(source);
  const module = lexed?.[3] ? describeESM('', source, lexed) : null;
  return module?.stars.length === 0 ? module : null;
}
