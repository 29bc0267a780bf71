// The declaration map, by which TypeScript's jump to a definition goes on from a declared name to its generator or method.
import { rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { append } from '../../base/collections.js';
import { position } from '../../base/text.js';
import type { Queries } from '../../compiler/index.js';
import { pathFrom, readText } from '../../disk/files.js';
import { writeAtomically } from '../../disk/write.js';
import type { File } from '../../model/index.js';
import { keyName, walk, type Node } from '../../syntax/index.js';
import { placeInMenu, placesOfMethods, placeOfExport, type Place, type Span } from '../places.js';
import { patternOf } from './collisions.js';
import type { Entry, Name } from './entries.js';

type Codec = typeof import('@jridgewell/sourcemap-codec');
type Segment = import('@jridgewell/sourcemap-codec').SourceMapSegment;

export const mapComment = (out: string): string => `//# sourceMappingURL=${encodeURI(basename(out))}.map\n`;

const isComputed = ({ binding: { kind } }: Name): boolean => kind !== 'export' && kind !== 'property';

function placeOfName(queries: Queries, { binding, planned: { bound, target } }: Name): Place | undefined {
  const name = binding.name ?? '';
  if (binding.kind === 'generated') {
    return placeInMenu(queries, target.module, binding.fallback ? ['fallback'] : ['generate', name]);
  }
  const holder = bound.holder?.name ?? 'default';
  const method = binding.kind === 'method' ? placesOfMethods(queries, target.module, holder).get(name) : undefined;
  return method ?? placeOfExport(queries, target.module, holder);
}

/** By the final names, the nodes of a declared module at which TypeScript would stop: a constant, or a type's property. */
function declaredNodes(module: Node): Map<string, Span> {
  const constants = new Map<string, Span>();
  const nodes = new Map<string, Span>();
  walk(module, (node) => {
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') {
      constants.set(node.id.name, { start: node.id.start, end: node.id.start + node.id.name.length });
    } else if (node.type === 'TSPropertySignature' && !nodes.has(keyName(node.key) ?? '')) {
      nodes.set(keyName(node.key) ?? '', node.key);
    } else if (node.type === 'ExportSpecifier') {
      const constant = constants.get(keyName(node.local) ?? '');
      if (constant) nodes.set(keyName(node.exported) ?? '', constant);
    }
    return true;
  });
  return nodes;
}

function linksIn(queries: Queries, file: File, entries: readonly Entry[]): Array<{ from: Span; to: Place }> {
  const byPattern = new Map<string, Name[]>();
  for (const { written, names } of entries) {
    for (const name of names.values()) if (isComputed(name)) append(byPattern, patternOf(written), name);
  }
  if (byPattern.size === 0) return [];
  return queries.parse(file, true).program.body.flatMap((module) => {
    const names = module.type === 'TSModuleDeclaration' ? byPattern.get(keyName(module.id) ?? '') : undefined;
    const nodes = names && declaredNodes(module);
    return (names ?? []).flatMap((name) => {
      const from = nodes?.get(name.binding.as);
      const to = from && placeOfName(queries, name);
      return from && to ? { from, to } : [];
    });
  });
}

/** The map for a declaration file. Undefined where TypeScript finds every name by itself. */
export function declarationMap(queries: Queries, file: File, entries: readonly Entry[]): string | undefined {
  const links = linksIn(queries, file, entries).toSorted((a, b) => a.from.start - b.from.start);
  if (links.length === 0) return undefined;
  const urls = [...new Set(links.map(({ to }) => to.url))];
  const texts = urls.map((url) => queries.host.peek(url) ?? '');
  const lines: Segment[][] = [];
  for (const { from, to } of links) {
    const source = urls.indexOf(to.url);
    const { line, column } = position(file.source, from.start);
    const segment = (shift: number, offset: number): Segment => {
      const there = position(texts[source] ?? '', offset);
      return [column - 1 + shift, source, there.line - 1, there.column - 1];
    };
    while (lines.length < line) lines.push([]);
    // TypeScript maps a position by the next segment. One without a source keeps all that comes before a name unmapped.
    lines[line - 1]?.push([column - 2], segment(0, to.start), segment(from.end - from.start, to.end));
  }
  const out = fileURLToPath(file.url);
  const sources = urls.map((url) => pathFrom(dirname(out), fileURLToPath(url)));
  const mappings = (require('@jridgewell/sourcemap-codec') as Codec).encode(lines);
  return `${JSON.stringify({ version: 3, file: basename(out), sourceRoot: '', sources, names: [], mappings })}\n`;
}

/** Brings the map beside a declaration file into line with that file as it is on disk. */
export function updateMap(out: string, mapOf: (text: string) => string | undefined): void {
  const path = `${out}.map`;
  const map = mapOf(readText(out) ?? '');
  if (map === readText(path)?.replaceAll('\r\n', '\n')) return;
  if (map === undefined) rmSync(path);
  else writeAtomically(path, map);
}
