// The recipe for OpenTelemetry, on a NestJS server that is compiled to CommonJS, with a collector on loopback.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { root, test } from '../../support/harness.js';
import { project } from '../../support/project.js';

const TRACING = `const { NodeTracerProvider, BatchSpanProcessor } = require('@opentelemetry/sdk-trace-node');
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
const exporter = new OTLPTraceExporter({ url: process.env.COLLECTOR });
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

test('a NestJS server gives the same spans with and without auto, cold and warm', async (t) => {
  const spans = [];
  const collector = createServer(async (request, response) => {
    for (const { scope, spans: own } of (await json(request)).resourceSpans.flatMap(({ scopeSpans }) => scopeSpans))
      spans.push(...own.map(({ name }) => `${scope.name}: ${name}`));
    response.end('{}');
  }).listen(0, '127.0.0.1');
  t.after(() => collector.close());
  await once(collector, 'listening');
  const app = project({ 'tracing.cjs': TRACING, 'server.cjs': SERVER });
  symlinkSync(join(root, 'test/tools/node_modules'), app.path('node_modules'), 'junction');
  const env = {
    COLLECTOR: `http://127.0.0.1:${collector.address().port}/v1/traces`,
    IMPORTSPEC_CACHE: app.path('cache'),
  };
  const run = async (...flags) => {
    assert.equal(await app.output('server.cjs', [...flags, '--require', './tracing.cjs'], env), '["Tom"]');
    return spans.splice(0).toSorted();
  };
  const expected = await run();
  assert.ok(expected.includes('@opentelemetry/instrumentation-nestjs-core: Cats.list'), expected.join('\n'));
  for (const round of ['cold', 'warm', 'compiled'])
    assert.deepEqual(await run('--require', 'importspec/auto'), expected, round);
});
