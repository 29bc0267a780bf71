import cluster from 'node:cluster';

const workers = Number(process.env.WORKERS ?? 0);

// Workers inherit the flags and NODE_OPTIONS, and with them the loader.
if (cluster.isPrimary && workers > 0) for (let i = 0; i < workers; i++) cluster.fork();
else {
  const { serve } = await import('./server.js?use');
  await serve(Number(process.env.PORT ?? 3000));
}
