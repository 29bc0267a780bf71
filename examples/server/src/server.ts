import { fastify } from 'fastify?use';
import { renderInline } from 'markdown-it?use&new&with.typographer=true';
import { version } from '../package.json?use';
import { log } from './prelude.js?use';
import { describe, type User } from './services/users.js?use&object=users';

export async function serve(port: number): Promise<void> {
  const app = fastify();
  app.get('/', async () => renderInline(`**Shop** -- ${version}`));
  app.get<{ Params: { id: string } }>('/users/:id', async ({ params }): Promise<User> => describe(Number(params.id)));
  log(`listening on ${await app.listen({ host: '127.0.0.1', port })}`);
}
