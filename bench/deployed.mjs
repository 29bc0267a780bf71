// Programs as they are deployed: in a folder with packages of its own, and beside OpenTelemetry.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/** The recipe of docs/deploying.md, with no exporter. */
export const TRACING = `import Module from 'node:module';
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { register, supportsSyncHooks } from 'import-in-the-middle/register-hooks.mjs';
const include = ['http', 'https'];
if (supportsSyncHooks()) register({ include });
else Module.register('import-in-the-middle/hook.mjs', import.meta.url, { data: { include } });
new NodeTracerProvider().register();
registerInstrumentations({ instrumentations: [new HttpInstrumentation()] });`;

/** OpenTelemetry's own set-up for ES modules wraps every module. */
export const STANDARD_TRACING = TRACING.replace(
  /^if .*\nelse .*$/m,
  "Module.register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);",
);

/** By a program's file: its flag, and the packages that it imports. */
export const MOVED = {
  'ten/date-fns.js': ['--import', ['date-fns']],
  'ten/kysely.js': ['--import', ['kysely']],
  'scripts/fastify.cjs': ['--require', ['fastify']],
  'scripts/nestjs.cjs': [
    '--require',
    ['@nestjs/common', '@nestjs/core', '@nestjs/platform-express', 'reflect-metadata', 'rxjs'],
  ],
};

/** Copies packages, and all that they and their nested packages depend on. */
function install(from, names, to) {
  const { packages } = JSON.parse(readFileSync(join(from, 'package-lock.json'), 'utf8'));
  const wanted = new Set(names);
  for (const name of wanted) {
    const folder = `node_modules/${name}`;
    if (!existsSync(join(from, folder))) continue;
    cpSync(join(from, folder), join(to, folder), { recursive: true });
    const below = Object.entries(packages).filter(([path]) => `${path}/`.startsWith(`${folder}/`));
    for (const [, { dependencies = {} }] of below) for (const other of Object.keys(dependencies)) wanted.add(other);
  }
}

/** Makes `in-place` below a folder, and `moved`: a read-only copy of a project that was frozen elsewhere. */
export function deploy(binary, cwd, entry, folder) {
  const [flag, names] = MOVED[entry];
  const [inPlace, built, moved] = ['in-place', 'built', 'moved'].map((name) => join(cwd, folder, name));
  install(join(root, 'bench'), names, inPlace);
  install(root, ['es-module-lexer', 'cjs-module-lexer', 'meriyah'], inPlace);
  for (const name of ['package.json', 'auto.mjs', 'dist'])
    cpSync(join(root, name), join(inPlace, 'node_modules/importspec', name), { recursive: true });
  cpSync(join(cwd, entry), join(inPlace, entry));
  writeFileSync(join(inPlace, 'package.json'), '{ "type": "module" }');
  cpSync(inPlace, built, { recursive: true });
  const warm = [join(root, 'dist/cli.cjs'), 'warm', '--frozen', '--', binary, flag, 'importspec/auto', entry];
  execFileSync(binary, warm, { cwd: built });
  cpSync(built, moved, { recursive: true, verbatimSymlinks: true });
  rmSync(built, { recursive: true });
  execFileSync('find', [moved, '-type', 'f', '-exec', 'chmod', 'a-w', '{}', '+']);
}
