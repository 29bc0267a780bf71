// Walks of a directed graph. They are iterative, because a chain of imports can be deeper than the stack.

export interface Visitor<T> {
  /** Returns whether to go into the node. It is called for every edge, so it has to remember where it has been. */
  enter(node: T, from: T | undefined): boolean;
  leave?(node: T, from: T | undefined): void;
}

/** Goes depth first, as Node does: `leave` is called in the order in which modules run. */
export function descend<T>(root: T, edgesOf: (node: T) => readonly T[], { enter, leave }: Visitor<T>): void {
  const stack = enter(root, undefined) ? [{ node: root, edges: edgesOf(root), next: 0 }] : [];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const node = top.edges[top.next++];
    if (node === undefined) {
      stack.pop();
      leave?.(top.node, stack.at(-1)?.node);
    } else if (enter(node, top.node)) stack.push({ node, edges: edgesOf(node), next: 0 });
  }
}

/** The groups of nodes that all lead to each other, by Tarjan's method. Each begins with the node by which it is entered. */
export function findCycles<T>(roots: Iterable<T>, edgesOf: (node: T) => readonly T[]): T[][] {
  const cycles: T[][] = [];
  const marks = new Map<T | undefined, { index: number; low: number }>();
  const open: T[] = [];
  const lower = (node: T | undefined, to: number): void => {
    const mark = marks.get(node);
    if (mark) mark.low = Math.min(mark.low, to);
  };
  const visitor: Visitor<T> = {
    enter(node, from) {
      const mark = marks.get(node);
      if (mark) lower(from, mark.index);
      else marks.set(node, { index: open.length, low: open.push(node) - 1 });
      return !mark;
    },
    leave(node, from) {
      const { index = 0, low = 0 } = marks.get(node) ?? {};
      if (low < index) return lower(from, low);
      const members = open.splice(index);
      for (const member of members) marks.set(member, { index: Infinity, low: Infinity });
      if (members.length > 1 || edgesOf(node).includes(node)) cycles.push(members);
    },
  };
  for (const root of roots) descend(root, edgesOf, visitor);
  return cycles;
}
