// Ten programs that know nothing of importspec. Each imports a few names, does a little real work, and prints the result.

export const TEN = {
  viem: `import { createPublicClient, encodeFunctionData, formatEther, http, parseAbi, parseEther } from 'viem';
    import { mainnet } from 'viem/chains';
    const abi = parseAbi(['function transfer(address to, uint256 amount)']);
    const data = encodeFunctionData({ abi, args: ['0x' + '11'.repeat(20), parseEther('1.5')] });
    console.log(data, formatEther(10n ** 18n), createPublicClient({ chain: mainnet, transport: http() }).chain.name);`,
  effect: `import { Effect, Option, pipe } from 'effect';
    const program = pipe(Effect.succeed(20), Effect.map((n) => n + 1), Effect.flatMap((n) => Effect.succeed(n * 2)));
    console.log(await Effect.runPromise(program), Option.isSome(Option.some(1)));`,
  'drizzle-orm': `import { and, eq, gt } from 'drizzle-orm';
    import { integer, pgTable, QueryBuilder, text } from 'drizzle-orm/pg-core';
    const users = pgTable('users', { id: integer('id').primaryKey(), name: text('name') });
    console.log(new QueryBuilder().select().from(users).where(and(gt(users.id, 1), eq(users.name, 'a'))).toSQL());`,
  ink: `import { Box, renderToString, Text } from 'ink';
    import { createElement } from 'react';
    console.log(renderToString(createElement(Box, { borderStyle: 'round' }, createElement(Text, null, 'hello')), { columns: 20 }));`,
  kysely: `import { DummyDriver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
    const db = new Kysely({ dialect: {
      createAdapter: () => new PostgresAdapter(), createDriver: () => new DummyDriver(),
      createIntrospector: (db) => new PostgresIntrospector(db), createQueryCompiler: () => new PostgresQueryCompiler(),
    } });
    console.log(db.selectFrom('users').select('id').where('name', '=', 'a').compile().sql);`,
  'lodash-es': `import { chunk, debounce, groupBy } from 'lodash-es';
    console.log(chunk([1, 2, 3, 4], 2), groupBy([1.2, 1.5, 2.1], Math.floor), typeof debounce(() => {}, 1));`,
  'date-fns': `import { addDays, format, parseISO } from 'date-fns';
    import { de } from 'date-fns/locale';
    console.log(format(addDays(parseISO('2030-01-30'), 3), 'PPPP', { locale: de }));`,
  fastify: `import Fastify from 'fastify';
    const app = Fastify().get('/', async () => ({ ok: true }));
    console.log((await app.inject('/')).body);`,
  stylelint: `import stylelint from 'stylelint';
    const { results } = await stylelint.lint({ code: 'a { color: #ff; }', config: { rules: { 'color-no-invalid-hex': true } } });
    console.log(results[0].warnings.map(({ text }) => text));`,
  remark: `import { remark } from 'remark';
    import remarkGfm from 'remark-gfm';
    console.log(String(await remark().use(remarkGfm).process('# Title\\n\\n| a | b |\\n|-|-|\\n| 1 | ~~2~~ |')));`,
};

/** The esbuild bundle is the limit for any loader. These find their own files at run time, and cannot be bundled. */
export const UNBUNDLED = ['ink', 'stylelint'];
