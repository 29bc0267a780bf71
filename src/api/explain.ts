import { ImportSpecError, isKind } from '../base/errors.js';
import { Queries } from '../compiler/index.js';
import { Disk } from '../disk/disk.js';
import { diskHost } from '../hosts/disk-host.js';
import { findProject, rulesOf } from '../hosts/project.js';
import { argumentValues, findSpec, holderOf, NAMESPACE, selectable, type Plan } from '../model/index.js';
import type { ExplainedName, Explanation } from './explanation.js';
import { importerOf } from './parent.js';

/** What `import(specifier)` would select in the file at `parentURL`, and how. No target runs, unless for `probe`. */
export async function explain(specifier: string, parentURL: string | URL): Promise<Explanation> {
  const importer = importerOf(specifier, parentURL);
  const disk = new Disk();
  const project = findProject(disk, importer, (problem) => {
    throw new ImportSpecError('ARGUMENT', problem);
  });
  const host = { ...diskHost({ typescript: true }), ...rulesOf(project, disk) };
  const located = findSpec(specifier, importer, host);
  if (!located) {
    throw new ImportSpecError('SYNTAX', 'The specifier has no spec. Add ?use to it.', { specifier, importer });
  }
  const queries = new Queries(host);
  const { plan, generated } = queries.generate({ ...located, importer, attributes: {}, wanted: NAMESPACE });
  const [main, ...others] = generated.toReversed();
  const { target, spec } = plan.selection;
  return {
    target: target.module.url,
    format: target.module.format,
    tags: tagsOf(queries, plan),
    names: namesOf(queries, plan),
    ...(plan.barrel && { barrel: plan.barrel }),
    lazy: spec.options.lazy,
    source: [main?.source, ...others.map((module) => `// ${module.specifier}\n${module.source}`)].join('\n'),
  };
}

function tagsOf(queries: Queries, { selection: { offer, menu, target, spec } }: Plan): Explanation['tags'] {
  // For a list of plain names, the plan has looked no further than those.
  const partial = !menu && target.module.format === 'module' && holderOf(spec.options) === undefined;
  const everything = partial ? queries.exportedNames(target.module).filter(selectable) : undefined;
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

function namesOf(queries: Queries, { modules }: Plan): ExplainedName[] {
  return modules.flatMap(({ bound, target: { module } }) =>
    bound.bindings.map((binding) => {
      const { as, name, kind, args } = binding;
      const found = queries.originOf(module, binding);
      const origin = { url: found?.module.url ?? module.url, name: found?.name ?? name ?? '*' };
      return {
        name: as,
        kind,
        origin,
        ...(args && { args: argumentValues(args) as NonNullable<ExplainedName['args']> }),
      };
    }),
  );
}
