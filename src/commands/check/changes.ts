// The form of an edit that `check` may advise, and what the kinds of edit have in common.
import { quote } from '../../base/errors.js';
import type { Edit } from '../../model/index.js';
import type { Node } from '../../syntax/index.js';
import { respell } from '../editing/style.js';
import type { Import } from '../source-file.js';
import type { Vertex } from './graph.js';

/** One edit of a file as it is on disk. `say` words it, given its place. */
export interface Step extends Edit {
  say(place: string): string;
}

/** Edits of one file that go together. */
export interface Change {
  kind: 'type' | 'direct' | 'lazy' | 'uses' | 'move' | 'first';
  /** True if it brings a spec. */
  needsLoader: boolean;
  vertex: Vertex;
  /** The import that it changes. */
  use?: Import;
  steps: Step[];
}

export function statementOf({ file }: Vertex, { offset }: Import): Node | undefined {
  return file.parsed.program.body.find(({ start, end }) => start <= offset && offset < end);
}

export function respelling({ file }: Vertex, use: Import, specifier: string): Step {
  return { ...respell(file.source, use.offset, specifier), say: (place) => `write ${quote(specifier)} at ${place}` };
}

/** Code as a message shows it, on one line. */
export const inMessage = (code: string): string => `\`${code.trim().replace(/\s*[\r\n]\s*/g, ' ')}\``;

/** The name or the pattern of a statement that does nothing but require a file. */
export function requiredInto(statement: Node | undefined): Node | undefined {
  const [first, second] = statement?.type === 'VariableDeclaration' ? statement.declarations : [];
  const callee = first?.init?.type === 'CallExpression' ? first.init.callee : undefined;
  return !second && callee?.type === 'Identifier' && callee.name === 'require' ? first?.id : undefined;
}
