import Module from 'node:module';

Module.createRequire(import.meta.url)('./dist/register.cjs').register(import.meta.resolve);
