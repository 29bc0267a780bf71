import { existsSync, statSync } from 'node:fs';
import { explain as explainSpecifier } from '../api/explain.js';
import type { ExplainedName, Explanation } from '../api/explanation.js';
import { codeOf, ImportSpecError } from '../base/errors.js';
import { UsageError, type Command } from './command.js';
import { urlOf } from './program.js';
import { paint, shown } from './terminal.js';

function describeName({ name, kind, origin, args }: ExplainedName, width: number): string {
  const given = args && Object.keys(args).length > 0 ? ` with ${JSON.stringify(args)}` : '';
  return `${name.padEnd(width)}  ${kind} ${origin.name} of ${shown(origin.url)}${given}`;
}

function format({ target, format: kind, tags, names, barrel, lazy, source }: Explanation): string {
  const width = names.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const members = (list: string[] | null): string => list?.join(', ') ?? '(unknown without probe)';
  const sections: Record<string, string[]> = {
    Target: [`${shown(target)} (${kind}${lazy ? ', runs at first use' : ''})`],
    Tags: Object.entries(tags).map(([tag, list]) => `:${tag}  ${members(list)}`),
    Names: names.map((name) => describeName(name, width)),
    Barrel: [barrel ? `${barrel.skipped ? 'skipped' : 'kept'}: ${barrel.reason}` : 'the target re-exports nothing'],
    'Generated source': source.trimEnd().split('\n'),
  };
  return Object.entries(sections)
    .map(([title, lines]) => [paint('bold', title), ...lines.map((line) => `  ${line}`.trimEnd())].join('\n'))
    .join('\n');
}

export const explain: Command = {
  options: { from: { type: 'string' }, json: { type: 'boolean' } },
  async run({ from = '.', json }, [specifier, extra]) {
    if (specifier === undefined || extra !== undefined) throw new UsageError('explain takes one specifier, in quotes.');
    const path = String(from);
    if (!existsSync(path)) throw new UsageError(`--from ${path} does not exist.`);
    const importer = statSync(path).isDirectory() ? urlOf(path).replace(/\/?$/, '/') : urlOf(path);
    try {
      const explanation = await explainSpecifier(specifier, importer);
      console.log(json ? JSON.stringify(explanation, null, 2) : format(explanation));
      return 0;
    } catch (error) {
      const { name, message } = error as Error;
      console.error(error instanceof ImportSpecError ? message : `${codeOf(error) ?? name}: ${message}`);
      return 1;
    }
  },
};
