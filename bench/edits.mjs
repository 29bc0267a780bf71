// A TypeScript server of 330 files with a barrel in each folder, started warm and after an edit.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ratio, report, times } from './compare.mjs';

const FEATURES = 30;

/** The ten files of one feature. The routes need half of them. */
function feature(at) {
  const earlier = at > 0 ? `import { label${at - 1} } from '../f${at - 1}/index.ts';\n` : '';
  const files = {
    schema: `import { z } from 'zod';
export const schema${at} = z.object({ id: z.number(), name: z.string().min(1) });
export type Item${at} = z.infer<typeof schema${at}>;`,
    table: `import { integer, pgTable, text } from 'drizzle-orm/pg-core';
export const table${at} = pgTable('t${at}', { id: integer('id').primaryKey(), name: text('name') });`,
    label: `import { capitalize } from 'es-toolkit';
export const label${at} = (name: string): string => capitalize(name);`,
    service: `import { format } from 'date-fns';\nimport { eq } from 'drizzle-orm';\n${earlier}import { table${at} } from './table.ts';
export class Service${at} {
  find(id: number): unknown { return [eq(table${at}.id, id), format(new Date(0), 'yyyy')${at > 0 ? `, label${at - 1}('a')` : ''}]; }
}`,
    routes: `import type { FastifyInstance } from 'fastify';\nimport { schema${at} } from './schema.ts';\nimport { Service${at} } from './service.ts';
export async function routes${at}(app: FastifyInstance): Promise<void> {
  app.post('/f${at}', async ({ body }) => new Service${at}().find(schema${at}.parse(body).id) !== undefined);
}`,
  };
  for (const job of ['report', 'export', 'cleanup', 'audit', 'seed']) {
    files[job] =
      `import { subDays } from 'date-fns';\nimport { groupBy } from 'es-toolkit';\nimport type { Item${at} } from './schema.ts';
export function ${job}${at}(items: Item${at}[]): unknown { return [subDays(new Date(), 1), groupBy(items, ({ name }) => name)]; }`;
  }
  const index = Object.keys(files).map((name) => `export * from './${name}.ts';\n`);
  return Object.entries({ ...files, index: index.join('') }).map(([name, text]) => [`f${at}/${name}.ts`, `${text}\n`]);
}

const SERVER = [
  ...times(FEATURES, feature).flat(),
  ['package.json', '{ "name": "server", "type": "module", "sideEffects": false }'],
  ['tsconfig.json', '{ "compilerOptions": { "allowImportingTsExtensions": true, "verbatimModuleSyntax": true } }'],
  [
    'main.ts',
    `import Fastify from 'fastify';
${times(FEATURES, (at) => `import { routes${at} } from './f${at}/index.ts';`).join('\n')}
const app = Fastify();
for (const routes of [${times(FEATURES, (at) => `routes${at}`)}]) app.register(routes);
console.log((await app.inject({ method: 'POST', url: '/f3', body: { id: 1, name: 'a' } })).body);${report()}`,
  ],
];

/** Each variant edits a copy of its own, so that the others stay warm. */
const COPIES = ['steady', 'cached', 'typed', 'exported'];

export const SERVER_FILES = Object.fromEntries(
  ['node', 'tsx'].flatMap((runner) =>
    COPIES.flatMap((copy) => SERVER.map(([name, text]) => [`server-${runner}-${copy}/${name}`, text])),
  ),
);

let edits = 0;

function variants(runner, flags) {
  const run = (copy, more, edit) => {
    const folder = `server-${runner}-${copy}`;
    return {
      folder,
      args: [...more, ...flags, 'main.ts'],
      before: (cwd) => edit?.(join(cwd, folder, 'f7/service.ts')),
    };
  };
  const addType = (path) => appendFileSync(path, `export type Added${process.pid}_${edits++} = string;\n`);
  const renameExport = (path) => {
    const others = readFileSync(path, 'utf8').replace(/^export const added.*\n/m, '');
    writeFileSync(path, `${others}export const added${edits++} = 1;\n`);
  };
  const auto = ['--import', 'importspec/auto'];
  return {
    [runner]: run('steady', []),
    [`${runner}, edited`]: run('cached', [], addType),
    'compile cache, edited': { ...run('cached', [], addType), env: { NODE_COMPILE_CACHE: 'compile-cache' } },
    warm: run('steady', auto),
    edited: run('typed', auto, addType),
    'new export': run('exported', auto, renameExport),
  };
}

const common = { group: 'edits', printsAlike: true, rounds: 1 / 2 };
const ratiosTo = (runner, limit) => [
  ratio('warm', runner),
  ratio('edited', `${runner}, edited`, limit),
  ratio('new export', `${runner}, edited`),
  ratio('compile cache, edited', `${runner}, edited`),
];

export const editWorks = (major) =>
  major < 24
    ? []
    : [
        {
          ...common,
          name: 'edit-node',
          title: "A TypeScript server under Node's type stripping. The edit adds a type to one file",
          runs: variants('node', []),
          ratios: [ratio('edited', 'warm', 1.3), ...ratiosTo('node')],
        },
        {
          ...common,
          name: 'edit-tsx',
          title: 'The same under tsx',
          runs: variants('tsx', ['--import', 'tsx']),
          ratios: ratiosTo('tsx', 0.65),
        },
      ];
