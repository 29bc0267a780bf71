// Which imports a file may use while it initialises. The answer errs towards too many.
import { children, declarations, isFunction, keyName, unwrap, walk, type Node, type Program } from './ast.js';
import { declaredNames } from './scope.js';

export interface EarlyImport {
  specifier: string;
  /** Null is the whole namespace. */
  name: string | null;
  /** It may be called, or looked into, and is not merely copied. */
  entered: boolean;
}

class Uses {
  readonly read = new Set<string>();
  readonly entered = new Set<string>();

  /** Whatever the code mentions may run, the functions in it too. */
  enter(code: Node): void {
    const labels = new Set<Node>();
    walk(code, (node) => {
      if (node.type === 'Identifier' && !labels.has(node)) this.entered.add(node.name);
      if (node.type === 'MemberExpression' && !node.computed) labels.add(node.property);
      if ('key' in node && 'value' in node && 'computed' in node && !node.computed && node.key !== node.value)
        labels.add(node.key);
      return true;
    });
  }

  /** Follows the forms that run nobody's code. */
  evaluate(start: Node | null | undefined): void {
    const node = start && unwrap(start);
    if (!node || isFunction(node) || node.type === 'Literal') return;
    if (node.type === 'Identifier') this.read.add(node.name);
    else if (
      node.type === 'ObjectExpression' ||
      node.type === 'ArrayExpression' ||
      node.type === 'VariableDeclaration'
    ) {
      for (const part of children(node)) this.evaluate(part);
    } else if (node.type === 'Property' && !node.computed) this.evaluate(node.value);
    else if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') this.evaluate(node.init);
    else if ((node.type === 'ClassDeclaration' || node.type === 'ClassExpression') && isPassive(node))
      this.evaluate(node.superClass);
    else this.enter(node);
  }
}

/** Whether defining a class runs none of its code. */
function isPassive({ body, decorators }: Extract<Node, { superClass: unknown }>): boolean {
  const waits = (member: Node): boolean => {
    if (!('computed' in member) || member.computed || ('decorators' in member && member.decorators?.length))
      return false;
    return (
      member.type === 'MethodDefinition' ||
      !('static' in member && member.static) ||
      !('value' in member && member.value) ||
      member.value.type === 'Literal'
    );
  };
  return !decorators?.length && body.body.every(waits);
}

export function earlyImports(program: Program): EarlyImport[] {
  const uses = new Uses();
  const declared = new Map<string, Node>();
  for (const node of declarations(program)) {
    if (/^(?:Import|Export\w+)Declaration$/.test(node.type)) continue;
    for (const name of declaredNames(node)) declared.set(name, node);
    uses.evaluate(node);
  }
  for (const name of uses.entered) {
    const node = declared.get(name);
    if (node) uses.enter(node);
  }
  return program.body.flatMap((node) =>
    node.type !== 'ImportDeclaration'
      ? []
      : node.specifiers
          .filter(({ local }) => uses.read.has(local.name) || uses.entered.has(local.name))
          .map((each) => ({
            specifier: node.source.value,
            name:
              each.type === 'ImportSpecifier'
                ? (keyName(each.imported) ?? '')
                : each.type === 'ImportDefaultSpecifier'
                  ? 'default'
                  : null,
            entered: uses.entered.has(each.local.name),
          })),
  );
}
