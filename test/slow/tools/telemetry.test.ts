// The recipes for OpenTelemetry and Sentry, with collectors on loopback.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { library } from '../../support/auto.js';
import { root, test } from '../../support/harness.js';
import { project } from '../../support/project.js';

const TRACING = `const { NodeTracerProvider, BatchSpanProcessor } = require('@opentelemetry/sdk-trace-node');
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
const exporter = new OTLPTraceExporter({ url: 'http://' + process.env.COLLECTOR + '/v1/traces' });
const provider = (module.exports = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] }));
provider.register();
require('@opentelemetry/instrumentation').registerInstrumentations({ instrumentations: [
  new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)(),
  new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)(),
  new (require('@opentelemetry/instrumentation-nestjs-core').NestInstrumentation)(),
] });`;

const SERVER = `require('reflect-metadata');
const { Controller, Get, Module } = require('@nestjs/common'), { NestFactory } = require('@nestjs/core');
class Cats { list() { return ['Tom']; } }
Get()(Cats.prototype, 'list', Object.getOwnPropertyDescriptor(Cats.prototype, 'list'));
Controller('cats')(Cats);
class App {}
Module({ controllers: [Cats] })(App);
NestFactory.create(App, { logger: false }).then(async (app) => {
  await app.listen(0, '127.0.0.1');
  console.log(await (await fetch(await app.getUrl() + '/cats')).text());
  await app.close();
  await require('./tracing.cjs').shutdown();
});`;

const EXPRESS = `import express from 'express'; import { a } from './lib/index.js';
const server = express().get('/cats', (_, response) => response.json([a])).listen(0, '127.0.0.1', async () => {
  console.log(await (await fetch('http://127.0.0.1:' + server.address().port + '/cats')).text());
  server.close(() => globalThis.finish());
});`;
const OWN_LIBRARY = Object.fromEntries(
  Object.entries(library()).map(([name, text]) => [name.replace('node_modules/', ''), text]),
);

/** Gives a function that runs the server, and says what it printed and which spans `read` found in the collector's requests. */
async function traced(t, files, read) {
  const spans = [];
  const collector = createServer(async (request, response) => {
    const body = await buffer(request);
    spans.push(...read(String(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body)));
    response.end('{}');
  }).listen(0, '127.0.0.1');
  t.after(() => collector.close());
  await once(collector, 'listening');
  const app = project(files);
  symlinkSync(join(root, 'test/tools/node_modules'), app.path('node_modules'), 'junction');
  const env = { COLLECTOR: `127.0.0.1:${collector.address().port}`, IMPORTSPEC_CACHE: app.path('cache') };
  return async (entry, ...flags) => [
    await app.output(entry, ['--no-deprecation', ...flags], env),
    spans.splice(0).toSorted(),
  ];
}

const otlpSpans = (text) =>
  JSON.parse(text)
    .resourceSpans.flatMap(({ scopeSpans }) => scopeSpans)
    .flatMap(({ scope, spans }) => spans.map(({ name }) => `${scope.name}: ${name}`));

const ROUNDS = ['cold', 'warm', 'compiled'];

test('a NestJS server gives the same spans with and without auto, cold and warm', async (t) => {
  const run = await traced(t, { 'tracing.cjs': TRACING, 'server.cjs': SERVER }, otlpSpans);
  const tracing = ['--require', './tracing.cjs'];
  const [printed, expected] = await run('server.cjs', ...tracing);
  assert.equal(printed, '["Tom"]');
  assert.ok(expected.includes('@opentelemetry/instrumentation-nestjs-core: Cats.list'), expected.join('\n'));
  for (const round of ROUNDS)
    assert.deepEqual(await run('server.cjs', '--require', 'importspec/auto', ...tracing), [printed, expected], round);
});

async function assertSameSpans(run, preload, wanted) {
  const [printed, expected] = await run('server.js', '--import', preload);
  assert.equal(printed, 'a ran\nb ran\n["a"]');
  assert.match(expected.join('\n'), wanted);
  for (const round of ROUNDS)
    assert.deepEqual(
      await run('server.js', '--import', 'importspec/auto', '--import', preload),
      ['a ran\n["a"]', expected],
      round,
    );
}

test("by the manual's recipe, an ES module gives the same spans, and its barrel is skipped", async (t) => {
  const [, hook] = /```js\n(import Module[^]*?)```/.exec(readFileSync(join(root, 'docs/deploying.md'), 'utf8'));
  const tracing = `${hook}const provider = Module.createRequire(import.meta.url)('./tracing.cjs'); globalThis.finish = () => provider.shutdown();`;
  const files = { ...OWN_LIBRARY, 'tracing.cjs': TRACING, 'tracing.mjs': tracing, 'server.js': EXPRESS };
  await assertSameSpans(await traced(t, files, otlpSpans), './tracing.mjs', /express: request handler\n.*GET \/cats/);
});

test('Sentry gets the same spans, and the barrel is skipped', async (t) => {
  const instrument = `import * as Sentry from '@sentry/node';
    Sentry.init({ dsn: 'http://key@' + process.env.COLLECTOR + '/1', tracesSampleRate: 1 });
    globalThis.finish = () => Sentry.close();`;
  const read = (envelope) => envelope.match(/"(?:sentry\.)?op":(?:\{"value":)?"[^"]+"/g) ?? [];
  const run = await traced(t, { ...OWN_LIBRARY, 'instrument.mjs': instrument, 'server.js': EXPRESS }, read);
  await assertSameSpans(
    run,
    './instrument.mjs',
    /http\.server[^]*(?:handler|express)|(?:handler|express)[^]*http\.server/,
  );
});
