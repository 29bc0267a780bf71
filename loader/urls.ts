// How the loader names what is no file. Each name holds all that is needed to serve it, so no hook has to remember.
import type { GeneratedRequest, Resolved } from '../src/model/index.js';
import type { ResolveResult } from './types.js';

/** A scheme of our own keeps generated modules out of coverage reports, and out of other loaders' hands. */
export const SCHEME = 'importspec:';

/** Source names such a URL with an `@` before it. Under `require`, Node 22 aborts on a specifier with an unknown scheme. */
export function specifierFor(url: string): string {
  return `@${url}`;
}

/** The URL that a specifier of the loader's own stands for. Undefined for any other specifier. */
export function ownURLOf(specifier: string): string | undefined {
  if (specifier.startsWith(`@${SCHEME}`)) return specifier.slice(1);
  return specifier.startsWith(SCHEME) ? specifier : undefined;
}

// Fields stay readable, because they show in stack traces.
function encode(text: string): string {
  return text.replace(/[^\w./:@=!()*$&~+,-]/g, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length <= 2 ? `%${code.padStart(2, '0')}` : `%u${code.padStart(4, '0')}`;
  });
}

function decode(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(/%u([\da-f]{4})|%([\da-f]{2})/g, (_, long?: string, short?: string) =>
    String.fromCharCode(parseInt(long ?? short ?? '', 16)),
  );
}

/** The closing ";" keeps a field from being taken for a file extension. */
export function toURL(fields: readonly string[]): string {
  return `${SCHEME}${fields.map(encode).join(';')};`;
}

export function fieldsOf(url: string): string[] {
  return url.slice(SCHEME.length).split(';').slice(0, -1).map(decode);
}

/** Resolves to what `specifier` would in `parentURL`. */
export function onBehalfURL(specifier: string, parentURL: string): string {
  return toURL(['behalf', specifier, parentURL]);
}

/** Names a module that has been through the resolve hooks, and must not go through them again. */
export function resolvedSpecifier({ url, format }: Resolved): string {
  return specifierFor(toURL(['resolved', url, format ?? '']));
}

/** Resolves the name of a generated or a resolved module. The loader's other URLs are requests, and need the chain. */
export function resolveName(url: string): ResolveResult | undefined {
  const kind = url.slice(SCHEME.length, url.indexOf(';'));
  if (kind === 'require') return { url, format: 'commonjs', shortCircuit: true };
  // The statement's attributes are meant for the target, and the generated module passes them on.
  if (kind === 'import' || kind === 'state' || kind === 'barrel') {
    return { url, format: 'module', importAttributes: {}, shortCircuit: true };
  }
  if (kind !== 'resolved') return undefined;
  const [, target = '', format] = fieldsOf(url);
  return { url: target, format: format || undefined, shortCircuit: true };
}

export function generatedURL(request: GeneratedRequest): string {
  const { role, specifier, importer, base, resolved, attributes, wanted, at, eager, isImplied } = request;
  const url = toURL([
    role,
    specifier,
    importer,
    at ? `${at.line}:${at.column}` : '',
    base === importer ? '' : base,
    resolved?.url ?? '',
    resolved?.format ?? '',
    Object.keys(attributes).length > 0 ? JSON.stringify(attributes) : '',
    eager ? 'eager' : isImplied ? 'implied' : '',
    wanted.rest,
    ...wanted.names,
  ]);
  // `require` takes the URL for a path. Without an ending it looks for a package.json, and with a known one tsx reads it.
  return role === 'require' ? `${url}.generated` : url;
}

export function parseGeneratedURL(url: string): GeneratedRequest {
  const [role, specifier = '', importer = '', at, base, target, format, attributes, manner, rest, ...names] =
    fieldsOf(url);
  const [line = 0, column = 0] = at?.split(':').map(Number) ?? [];
  return {
    role: role as GeneratedRequest['role'],
    specifier,
    importer,
    at: at ? { line, column } : undefined,
    base: base || importer,
    resolved: target ? { url: target, format: format || undefined } : undefined,
    attributes: attributes ? (JSON.parse(attributes) as GeneratedRequest['attributes']) : {},
    eager: manner === 'eager',
    isImplied: manner === 'implied',
    required: role === 'require',
    wanted: { names, rest: rest as GeneratedRequest['wanted']['rest'] },
  };
}
