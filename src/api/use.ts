import { emitModule } from '../emit/module.js';
import { isUnreadable } from '../exports/describe.js';
import { attributesByName } from '../files.js';
import { ownURL } from '../paths.js';
import { NAMESPACE } from '../plan/choose.js';
import { plan } from '../plan/plan.js';
import { findSpec } from '../spec/alias.js';
import { runSync, wait } from '../task.js';
import { fileContext } from './file-host.js';
import { importerOf } from './parent.js';
import { registeredLoader } from './registration.js';

type Namespace = Record<string, unknown>;

/** The URL to import for each importer and specifier, so that a second call gives the same module at no cost. */
const planned = new Map<string, string>();

function dataURL(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** Resolves to what `import(specifier)` would give in the file at `parentURL`. */
export async function use<T = Namespace>(specifier: string, parentURL: string | URL): Promise<T> {
  const importer = importerOf(specifier, parentURL);
  const key = `${importer}\0${specifier}`;
  let url = planned.get(key) ?? registeredLoader()?.onBehalfURL(specifier, importer);
  if (url === undefined) planned.set(key, (url = await withoutLoader(specifier, importer)));
  return (await import(url)) as T;
}

async function withoutLoader(specifier: string, importer: string): Promise<string> {
  const { url, targets } = await generate(specifier, importer);
  const { firstSpecBelow } = require('./inspect.js') as typeof import('./inspect.js');
  if (!targets.some((target) => firstSpecBelow(target, { installed: true }))) return url;
  // Node would ignore the specs that the target itself has. Only hooks can honour those.
  await import(ownURL('register.mjs'));
  return registeredLoader()?.onBehalfURL(specifier, importer) ?? url;
}

async function generate(specifier: string, importer: string): Promise<{ url: string; targets: string[] }> {
  const context = fileContext({ contested: true });
  const located = findSpec(specifier, importer, context.conditions);
  if (!located) {
    const { url } = runSync(wait(context.host.resolve(specifier, importer, {})));
    return { url, targets: [url] };
  }
  try {
    const result = runSync(plan(context, { ...located, attributes: {}, ask: NAMESPACE }, importer));
    return { url: dataURL(emitModule(result, dataURL)), targets: result.parts.map(({ part }) => part.target) };
  } catch (error) {
    // Node words the fault better, if it is one of syntax.
    if (isUnreadable(error) && error.target) {
      await import(error.target, { with: attributesByName(error.target) });
    }
    throw error;
  }
}
