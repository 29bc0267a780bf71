// What a spec selects, as a table in Markdown.
import { ImportSpecError } from '../../base/errors.js';
import { Queries } from '../../compiler/index.js';
import type { Disk } from '../../disk/disk.js';
import { findProject, rulesOf } from '../../hosts/project.js';
import { argumentValues, NAMESPACE, WHOLE, type Binding, type Plan, type PlannedModule } from '../../model/index.js';
import type { WantedNames } from '../../model/index.js';
import { wantedBy } from '../../syntax/index.js';
import type { Span } from '../places.js';
import { NOT_PROBED } from '../program.js';
import { count, shown } from '../terminal.js';
import { Offered, unlessRefused } from './offered.js';
import { holds } from './parts.js';
import type { FileSites, Site } from './sites.js';

const MOST_ROWS = 30;

const code = (text: string): string => `\`${text.replaceAll('|', '\\|').replace(/[`\r\n]/g, ' ')}\``;

function wantedAt({ kind, use }: Site, offered: Offered): WantedNames {
  if (!use?.statement) return kind === 'include' ? WHOLE : NAMESPACE;
  // A name that is not used yet counts as a type, and its author wants to see it all the same.
  const unused = use.statement.types.filter(({ name }) => offered.homeOfFinalName(name));
  return wantedBy([{ ...use.statement, values: [...use.statement.values, ...unused] }]);
}

function originOf(queries: Queries, { target, bound }: PlannedModule, binding: Binding): string {
  const { kind, name, args = [] } = binding;
  const origin = queries.originOf(target.module, binding);
  const given = args.length > 0 ? ` with ${code(JSON.stringify(argumentValues(args)))}` : '';
  const what = kind === 'method' ? `${bound.holder?.name}.${name}` : (origin?.name ?? name ?? '*');
  return `${kind} ${code(what)} of ${code(shown((origin ?? target).module.url))}${given}`;
}

function describe(queries: Queries, { modules, selection, barrel }: Plan): string {
  const rows = modules.flatMap((planned) =>
    planned.bound.bindings.map((binding) => `| ${code(binding.as)} | ${originOf(queries, planned, binding)} |`),
  );
  const bound = new Set(modules.flatMap((planned) => planned.bound.bindings.map(({ as }) => as)));
  const others = selection.selectedNames
    .filter(({ as }) => !bound.has(as))
    .map(({ as }) => `| ${code(as)} | not taken |`);
  const all = [...rows, ...others];
  return [
    `Selects ${count(all.length, 'name')} of ${code(shown(selection.target.module.url))}.`,
    all.length > 0 && ['| Final name | Is |', '| --- | --- |', ...all.slice(0, MOST_ROWS)].join('\n'),
    all.length > MOST_ROWS && `And ${all.length - MOST_ROWS} more.`,
    barrel && `The barrel is ${barrel.skipped ? 'skipped' : 'kept'}: ${barrel.reason}.`,
    selection.spec.options.lazy && 'The target runs at the first use of a name.',
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function hoverAt(
  { file, sites, queries }: FileSites,
  offset: number,
  disk: Disk,
): { span: Span; text: string } | undefined {
  const site = sites.find((each) => holds(each, offset));
  const offered = site?.located && Offered.at(site, queries);
  if (!site?.located || !offered) return undefined;
  // The project's `keep` and `direct` decide about a barrel too.
  const refuse = (problem: string): never => {
    throw new ImportSpecError('ARGUMENT', problem);
  };
  const rules = unlessRefused(() => rulesOf(findProject(disk, file.url, refuse), disk));
  const withRules = new Queries({ ...queries.host, ...rules });
  const request = { ...site.located, importer: file.url, attributes: site.use?.attributes ?? {} };
  try {
    const { plan } = withRules.generate({
      ...request,
      wanted: wantedAt(site, offered),
      resolved: { url: offered.module.url },
    });
    return { span: site, text: describe(withRules, plan) };
  } catch (error) {
    // Any other fault has a diagnostic, which the editor shows at the same place.
    const isProbed = (error as { code?: unknown }).code === NOT_PROBED;
    return isProbed
      ? { span: site, text: 'This spec needs `probe`, and the editor runs none of the project’s code.' }
      : undefined;
  }
}
