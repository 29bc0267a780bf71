// Declaring variables, and assigning to them.
import { declaredNames, isErased, keyName, patternNames, unwrap, type Node } from '../../../syntax/index.js';
import { doubt, escape, findOwn } from './doubt.js';
import { evaluate } from './expressions.js';
import { makeFunction } from './functions.js';
import { linksOf } from './links.js';
import { getProperty, setProperty, touch } from './operations.js';
import { findCell, UNDEFINED, UNKNOWN, type Frame, type Run, type Value } from './values.js';

/** Declares what a list of statements does before it runs. `owner` is the function or the file whose `var`s those are. */
export function hoist(frame: Frame, body: readonly Node[], owner?: Node): void {
  const { cells } = frame.scope;
  const { varsOf } = linksOf(frame.instance.vertex);
  if (owner && !varsOf.has(owner)) {
    const isVar = (node: Node): boolean => node.type === 'VariableDeclaration' && node.kind === 'var' && !node.declare;
    const text = frame.instance.vertex.file.source.slice(owner.start, owner.end);
    varsOf.set(owner, text.includes('var') ? body.flatMap((each) => findOwn(each, isVar)).flatMap(declaredNames) : []);
  }
  for (const name of (owner && varsOf.get(owner)) ?? []) {
    if (!cells.has(name)) cells.set(name, { isBlankAtFirst: true });
  }
  for (const statement of body) {
    const node = ((statement.type.startsWith('Export') && 'declaration' in statement && statement.declaration) ||
      statement) as Node;
    if (isErased(node) || node.type === 'ImportDeclaration') continue;
    if (node.type === 'VariableDeclaration') {
      if (!(node.kind === 'var')) {
        for (const each of node.declarations) for (const name of patternNames(each.id)) cells.set(name, { node: each });
      }
    } else if (node.type.endsWith('Declaration') && 'id' in node && node.id?.type === 'Identifier') {
      const isMerged = node.type.startsWith('TS') && cells.has(node.id.name);
      const value = node.type === 'FunctionDeclaration' ? makeFunction(frame, node) : undefined;
      if (!isMerged) cells.set(node.id.name, { node, value, isBlankAtFirst: node.type.startsWith('TS') });
    }
  }
}

export function* keyOf(frame: Frame, key: Node, computed: boolean): Run {
  if (key.type === 'PrivateIdentifier') return { kind: 'primitive', value: `#${key.name}` };
  return computed ? yield evaluate(frame, key) : { kind: 'primitive', value: keyName(key) };
}

export const asKey = (key: Value): string | undefined => (key.kind === 'primitive' ? String(key.value) : undefined);

/** Gives a value to a variable, a property, or all that a pattern names. */
export function* assign(frame: Frame, written: Node, given: Value): Run {
  const target = unwrap(written);
  switch (target.type) {
    case 'Identifier': {
      const cell = findCell(frame.scope, target.name);
      if (cell) cell.value = given;
      if (!cell || cell.isVolatile) escape(given);
      return given;
    }
    case 'MemberExpression': {
      const object = yield evaluate(frame, target.object);
      return yield setProperty(
        frame,
        object,
        asKey(yield keyOf(frame, target.property, target.computed)),
        given,
        target,
      );
    }
    case 'AssignmentPattern': {
      if (given.kind === 'unknown') doubt(frame.scope, target.right);
      const isMissing = given.kind === 'primitive' && given.value === undefined;
      return yield assign(frame, target.left, isMissing ? yield evaluate(frame, target.right) : given);
    }
    case 'TSParameterProperty':
      return yield assign(frame, target.parameter, given);
    case 'RestElement':
      escape(given);
      return yield assign(frame, target.argument, UNKNOWN);
    case 'ObjectPattern': {
      const object = yield touch(frame, given, target);
      for (const field of target.properties) {
        if (field.type === 'RestElement') yield assign(frame, field, object);
        else {
          yield assign(
            frame,
            field.value,
            yield getProperty(frame, object, asKey(yield keyOf(frame, field.key, field.computed)), field),
          );
        }
      }
      return given;
    }
    case 'ArrayPattern': {
      const list = yield touch(frame, given, target);
      const items = list.kind === 'object' ? list.items : undefined;
      for (const [index, element] of target.elements.entries()) {
        if (element) {
          yield assign(
            frame,
            element,
            element.type === 'RestElement' ? list : items ? (items[index] ?? UNDEFINED) : UNKNOWN,
          );
        }
      }
      return given;
    }
    default:
      return given;
  }
}
