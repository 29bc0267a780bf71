import { emitModule } from '../emit/module.js';
import { ImportSpecError, isKind } from '../errors.js';
import { nameTable, originOf } from '../exports/names.js';
import type { Context } from '../exports/types.js';
import { NAMESPACE } from '../plan/choose.js';
import { plan, type Plan } from '../plan/plan.js';
import { selectable } from '../plan/select.js';
import { findSpec } from '../spec/alias.js';
import { holderOf } from '../spec/options.js';
import { runSync } from '../task.js';
import type { ExplainedName, Explanation } from './explanation.js';
import { fileContext } from './file-host.js';
import { importerOf } from './parent.js';

/** What `import(specifier)` would select in the file at `parentURL`, and how. No target runs, unless for `probe`. */
export async function explain(specifier: string, parentURL: string | URL): Promise<Explanation> {
  const importer = importerOf(specifier, parentURL);
  const context = fileContext({ typescript: true });
  const located = findSpec(specifier, importer, context.conditions);
  if (!located) {
    throw new ImportSpecError('SYNTAX', 'The specifier has no spec. Add ?use to it.', { specifier, importer });
  }
  const result = runSync(plan(context, { ...located, attributes: {}, ask: NAMESPACE }, importer));
  let state = '';
  const source = emitModule(result, (text) => {
    state = `\n// importspec:state\n${text}`;
    return 'importspec:state';
  });
  const { target, spec } = result.choice;
  return {
    target: target.module.url,
    format: target.module.format,
    tags: tagsOf(context, result),
    names: namesOf(context, result),
    ...(result.barrel && { barrel: result.barrel }),
    lazy: spec.options.lazy,
    source: source + state,
  };
}

function tagsOf(context: Context, { choice: { offer, menu, target, spec } }: Plan): Explanation['tags'] {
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

function namesOf(context: Context, { parts }: Plan): ExplainedName[] {
  return parts.flatMap(({ part, module }) =>
    part.bindings.map(({ as, name, kind, args }) => {
      const found = kind === 'export' && name !== null ? runSync(originOf(context, module, name)) : undefined;
      const origin = { url: found?.module.url ?? module.url, name: found?.name ?? name ?? '*' };
      return { name: as, kind, origin, ...(args && { args: Object.fromEntries(args) }) };
    }),
  );
}
