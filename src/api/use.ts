import { registeredLoader } from '../../loader/node/registration.js';
import { ownURL } from '../base/own-files.js';
import { runSync, wait } from '../base/task.js';
import { Compiler } from '../compiler/index.js';
import { diskHost } from '../hosts/disk-host.js';
import { diskQueries } from '../hosts/inspect.js';
import { findSpec, NAMESPACE, type Host } from '../model/index.js';
import { importerOf } from './parent.js';

type Namespace = Record<string, unknown>;

/** The URL that was imported for each importer and specifier. As with `import()`, a second call gives the same module. */
const imported = new Map<string, string>();

/** Resolves to what `import(specifier)` would give in the file at `parentURL`. */
export async function use<T = Namespace>(specifier: string, parentURL: string | URL): Promise<T> {
  const importer = importerOf(specifier, parentURL);
  const key = `${importer}\0${specifier}`;
  let url = imported.get(key) ?? registeredLoader()?.onBehalfURL(specifier, importer);
  if (url === undefined) {
    url = await withoutLoader(specifier, importer);
    imported.set(key, url);
  }
  return (await import(url)) as T;
}

async function withoutLoader(specifier: string, importer: string): Promise<string> {
  const { url, targets } = generate(specifier, importer);
  const queries = diskQueries();
  if (!targets.some((target) => queries.firstSpecBelow(target, true))) return url;
  // Node would ignore the specs that the target itself has. Only hooks can honour those.
  await import(ownURL('register.mjs'));
  return registeredLoader()?.onBehalfURL(specifier, importer) ?? url;
}

/** The plans are run in a process whose loaders this host cannot see, so everything has to be imported. */
function unhookedHost(): Host {
  return {
    ...diskHost(),
    nameGenerated: (_, source) => `data:text/javascript,${encodeURIComponent(source)}`,
    firstUse: process.features.require_module ? 'host' : 'never',
    mayRequire: false,
    whyKeep: () => 'without the loader, what other loaders do to it cannot be seen',
    warn: (code, message) => process.emitWarning(message, { code }),
  };
}

function generate(specifier: string, importer: string): { url: string; targets: string[] } {
  const host = unhookedHost();
  const located = findSpec(specifier, importer, host);
  if (!located) {
    const { url } = runSync(wait(host.resolve(specifier, importer, {})));
    return { url, targets: [url] };
  }
  const { plan, generated } = runSync(
    new Compiler().generate({ ...located, importer, attributes: {}, wanted: NAMESPACE }, host),
  );
  const targets = plan instanceof Error ? [] : plan.modules.map(({ bound }) => bound.target);
  return { url: generated.at(-1)?.specifier ?? '', targets };
}
