// The edits that keep an import from running its target so soon.
import { isIdentifier } from '../../base/quoting.js';
import { isTypeScript } from '../../base/urls.js';
import { wordFor } from '../../compiler/index.js';
import { lazySpecifier } from '../../model/index.js';
import { importedName, isTypeOnly, kindOfUse, mentions, namesInCode, scopesOf } from '../../syntax/index.js';
import { usesInMetadata, usesInTypes, type Node } from '../../syntax/index.js';
import { Style } from '../editing/style.js';
import { rewriteUses } from '../editing/uses.js';
import type { Import } from '../source-file.js';
import { inMessage, requiredInto, respelling, statementOf, type Change, type Step } from './changes.js';
import type { Edge, Vertex } from './graph.js';

type ImportStatement = Node & { type: 'ImportDeclaration' };

function stepsForUses({ file }: Vertex, replacements: ReadonlyMap<string, string>): Step[] | undefined {
  return rewriteUses(file.parsed.program, replacements)?.map((edit) => ({
    ...edit,
    say: (place) => `replace \`${file.source.slice(edit.start, edit.end)}\` at ${place} with \`${edit.text}\``,
  }));
}

/** Node's type stripping and `verbatimModuleSyntax` keep an import of names that only types use. */
function asTypeImport(vertex: Vertex, use: Import, { start, specifiers }: ImportStatement): Change[] {
  const { url, parsed, options } = vertex.file;
  const { sure, doubtful } = namesInCode(parsed.program, options?.emitDecoratorMetadata === true);
  const isUsed = specifiers.some(({ local }) => sure.has(local.name) || doubtful.has(local.name));
  // TypeScript allows no default beside braces in such an import.
  if (!isTypeScript(url) || isUsed || new Set(specifiers.map(({ type }) => type)).size > 1) return [];
  const keywordEnd = start + 'import'.length;
  const steps: Step[] = [
    { start, end: keywordEnd, text: 'import type', say: (place) => `write \`import type\` at ${place}` },
  ];
  for (const each of specifiers) {
    if (each.type === 'ImportSpecifier' && isTypeOnly(each)) {
      steps.push({ start: each.start, end: each.imported.start, text: '', say: () => '' });
    }
  }
  return [{ kind: 'type', needsLoader: false, vertex, use, steps }];
}

/** A lazy namespace serves every kind of value, but each use of a name has to change. */
function lazyNamespace(vertex: Vertex, use: Import, statement: ImportStatement): Change[] {
  const { source, imports, parsed } = vertex.file;
  const { specifiers } = statement;
  const isPlain = (each: (typeof specifiers)[number]): boolean =>
    each.type === 'ImportSpecifier' &&
    isIdentifier(importedName(each) ?? '') &&
    usesInTypes(parsed.program, each.local.name).length === 0;
  if (use.located || !specifiers.every(isPlain)) return [];
  const word = wordFor(use.written);
  const namesakes = imports.filter(({ written }) => wordFor(written) === word);
  let local = namesakes.length > 1 ? `${word}${namesakes.indexOf(use) + 1}` : word;
  while (!isIdentifier(local) || mentions(parsed.program, local)) local += '_';
  const uses = stepsForUses(
    vertex,
    new Map(specifiers.map((each) => [each.local.name, `${local}.${importedName(each)}`])),
  );
  const style = new Style(source);
  const text = style.end(`import * as ${local} from ${style.string(lazySpecifier(use.written))}`);
  const step = {
    ...style.replaceLink(statement, [text]),
    say: (place: string) => `replace the import at ${place} with ${inMessage(text)}`,
  };
  return uses ? [{ kind: 'uses', needsLoader: true, vertex, use, steps: [step, ...uses] }] : [];
}

/** CommonJS has its own way to be lazy: a `require` at each use. */
function requireAtEachUse(vertex: Vertex, use: Import, statement: Node): Change[] {
  const style = new Style(vertex.file.source);
  const id = requiredInto(statement);
  const call = `require(${style.string(use.written)})`;
  const fields = id?.type === 'ObjectPattern' ? id.properties : [];
  const replacements = new Map(id?.type === 'Identifier' ? [[id.name, call]] : []);
  for (const field of fields) {
    if (field.type !== 'Property' || field.computed) return [];
    if (field.key.type !== 'Identifier' || field.value.type !== 'Identifier') return [];
    replacements.set(field.value.name, `${call}.${field.key.name}`);
  }
  const uses = replacements.size > 0 && stepsForUses(vertex, replacements);
  const step = { ...style.replaceLink(statement, []), say: (place: string) => `delete the statement at ${place}` };
  return uses && uses.length > 0 ? [{ kind: 'uses', needsLoader: false, vertex, use, steps: [step, ...uses] }] : [];
}

function moveToEnd(vertex: Vertex, use: Import, statement: Node): Change {
  const { source } = vertex.file;
  const style = new Style(source);
  const steps: Step[] = [
    { ...style.remove(statement), say: (place) => `move the statement at ${place} to the end of its file` },
    { ...style.append(source.slice(statement.start, statement.end)), say: () => '' },
  ];
  return { kind: 'move', needsLoader: false, vertex, use, steps };
}

/** A stand-in that is stored or passed on may meet the real value, which it does not equal. */
function mayStandIn({ file }: Vertex, { specifiers }: ImportStatement): boolean {
  const scopes = scopesOf(file.parsed.program);
  const isForwarded = (name: string): boolean => scopes.usesOf(name).every((each) => kindOfUse(each) === 'forwarded');
  return specifiers.every(({ type, local }) => type === 'ImportNamespaceSpecifier' || isForwarded(local.name));
}

export function putOff({ from: vertex, written: use }: Edge): Change[] {
  const statement = statementOf(vertex, use);
  if (!statement || use.how === 'dynamic' || /[?&]lazy\b/.test(use.located?.specifier ?? '')) return [];
  const moved = vertex.format === 'module' || !(use.isAtTop ?? true) ? [] : [moveToEnd(vertex, use, statement)];
  if (vertex.format === 'commonjs') return [...moved, ...requireAtEachUse(vertex, use, statement)];
  // An import for effect would never run, and what a re-export hands on may be used in any way.
  if (statement.type !== 'ImportDeclaration' || statement.specifiers.length === 0) return moved;
  const { parsed, options } = vertex.file;
  // A container finds its providers by the very class that the metadata holds.
  const isInMetadata =
    options?.emitDecoratorMetadata &&
    statement.specifiers.some(({ local }) => usesInMetadata(parsed.program, local.name).length > 0);
  if (isInMetadata) return moved;
  const step = respelling(vertex, use, lazySpecifier(use.located?.specifier ?? use.written));
  const lazy: Change[] = mayStandIn(vertex, statement)
    ? [{ kind: 'lazy', needsLoader: true, vertex, use, steps: [step] }]
    : [];
  const throughNamespace = vertex.format === 'module' ? lazyNamespace(vertex, use, statement) : [];
  return [...asTypeImport(vertex, use, statement), ...lazy, ...throughNamespace, ...moved];
}
