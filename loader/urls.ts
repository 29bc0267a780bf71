import type { Order } from '../src/plan/choose.js';

/** A scheme of our own keeps generated modules out of coverage reports, and out of other loaders' hands. */
export const SCHEME = 'importspec:';

/** How generated source names such a URL. Under `require`, Node 22 aborts on a specifier with an unknown scheme. */
const OWN_SPECIFIER = `@${SCHEME}`;

export function specifierFor(url: string): string {
  return OWN_SPECIFIER + url.slice(SCHEME.length);
}

/** The URL of a generated module, however it is named. Undefined for any other specifier. */
export function generatedURL(specifier: string): string | undefined {
  if (specifier.startsWith(OWN_SPECIFIER)) return SCHEME + specifier.slice(OWN_SPECIFIER.length);
  return specifier.startsWith(SCHEME) ? specifier : undefined;
}

/** Other loaders that pass a query on leave this whole; tsx takes the query off. */
export const KNOCK = `${SCHEME}knock?query`;

/** All that is needed to make a generated module, so that its URL works in any thread and at any later time. */
export interface Address {
  kind: 'import' | 'require';
  importer: string;
  order: Order;
}

// Fields stay readable, because they show in stack traces.
function encode(text: string): string {
  return text.replace(/[^\w./:@=!()*$&~+-]/g, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length <= 2 ? `%${code.padStart(2, '0')}` : `%u${code.padStart(4, '0')}`;
  });
}

function decode(text: string): string {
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

export function addressURL({ kind, importer, order }: Address): string {
  const { specifier, base, resolved, attributes, ask } = order;
  return toURL([
    kind,
    specifier,
    importer,
    base === importer ? '' : base,
    resolved?.url ?? '',
    resolved?.format ?? '',
    Object.keys(attributes).length > 0 ? JSON.stringify(attributes) : '',
    ask.rest,
    ...ask.names,
  ]);
}

export function parseAddress(url: string): Address {
  const [kind, specifier = '', importer = '', base, target, format, attributes, rest, ...names] = fieldsOf(url);
  const order: Order = {
    specifier,
    base: base || importer,
    resolved: target ? { url: target, format: format || undefined } : undefined,
    attributes: attributes ? (JSON.parse(attributes) as Order['attributes']) : {},
    ask: { names, rest: rest as Order['ask']['rest'] },
  };
  return { kind: kind === 'require' ? 'require' : 'import', importer, order };
}
