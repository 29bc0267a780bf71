import { ImportSpecError, isKind } from '../base/errors.js';
import { runSync } from '../base/task.js';
import { Compiler } from '../compiler/compiler.js';
import { nameTable, originOf } from '../exports/names.js';
import type { Context } from '../exports/types.js';
import { diskHost } from '../hosts/disk-host.js';
import type { Plan } from '../plan/plan.js';
import { selectable } from '../plan/select.js';
import { NAMESPACE } from '../plan/selection.js';
import { findSpec } from '../spec/alias.js';
import { holderOf } from '../spec/options.js';
import type { ExplainedName, Explanation } from './explanation.js';
import { importerOf } from './parent.js';

/** What `import(specifier)` would select in the file at `parentURL`, and how. No target runs, unless for `probe`. */
export async function explain(specifier: string, parentURL: string | URL): Promise<Explanation> {
  const importer = importerOf(specifier, parentURL);
  const host = diskHost({ typescript: true });
  const located = findSpec(specifier, importer, host);
  if (!located) {
    throw new ImportSpecError('SYNTAX', 'The specifier has no spec. Add ?use to it.', { specifier, importer });
  }
  const compiler = new Compiler();
  const { plan, generated } = runSync(
    compiler.generate({ ...located, importer, attributes: {}, wanted: NAMESPACE }, host),
  );
  if (plan instanceof Error) throw plan;
  const context = compiler.context(host);
  const [main, ...others] = generated.toReversed();
  const { target, spec } = plan.selection;
  return {
    target: target.module.url,
    format: target.module.format,
    tags: tagsOf(context, plan),
    names: namesOf(context, plan),
    ...(plan.barrel && { barrel: plan.barrel }),
    lazy: spec.options.lazy,
    source: [main?.source, ...others.map((module) => `// ${module.specifier}\n${module.source}`)].join('\n'),
  };
}

function tagsOf(context: Context, { selection: { offer, menu, target, spec } }: Plan): Explanation['tags'] {
  // For a list of plain names, the plan has looked no further than those.
  const partial = !menu && target.module.format === 'module' && holderOf(spec.options) === undefined;
  const everything = partial
    ? [...runSync(nameTable(context, target.module)).providers.keys()].filter(selectable)
    : undefined;
  const members = (tag: string): string[] | null => {
    try {
      return everything ?? (offer.tag(tag) ?? []).filter(({ name }) => selectable(name)).map(({ as }) => as);
    } catch (error) {
      if (isKind(error, 'NAMES_UNKNOWN')) return null;
      throw error;
    }
  };
  return Object.fromEntries(offer.tagNames().map((tag) => [tag, members(tag)]));
}

function namesOf(context: Context, { modules }: Plan): ExplainedName[] {
  return modules.flatMap(({ bound, target: { module } }) =>
    bound.bindings.map(({ as, name, kind, args }) => {
      const found = kind === 'export' && name !== null ? runSync(originOf(context, module, name)) : undefined;
      const origin = { url: found?.module.url ?? module.url, name: found?.name ?? name ?? '*' };
      return { name: as, kind, origin, ...(args && { args: Object.fromEntries(args) }) };
    }),
  );
}
