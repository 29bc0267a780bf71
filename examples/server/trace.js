// Stands for an APM agent: it patches a package through import-in-the-middle.
import Module from 'node:module';
import { Hook } from 'import-in-the-middle';
import { register, supportsSyncHooks } from 'import-in-the-middle/register-hooks.mjs';

const data = { include: ['fastify'] };
if (supportsSyncHooks()) register(data);
else Module.register('import-in-the-middle/hook.mjs', import.meta.url, { data });

Hook(['fastify'], (exports) => {
  const create = exports.fastify;
  exports.fastify = (options) =>
    create(options).addHook('onSend', async (_, reply) => void reply.header('x-traced', 'yes'));
});
