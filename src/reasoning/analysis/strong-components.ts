/**
 * The strongly connected components of a graph on 0 … n-1, each after all those that it has an edge to.
 * This is Tarjan's algorithm with its own stack, since a chain of rules can be deeper than the call stack.
 */
export function strongComponents(edges: readonly (readonly number[])[]): number[][] {
  const DONE = edges.length + 1;
  const order = new Int32Array(edges.length);
  const lowest = new Int32Array(edges.length);
  const nextEdge = new Int32Array(edges.length);
  const open: number[] = [];
  const components: number[][] = [];
  let visited = 0;

  for (let root = 0; root < edges.length; root++) {
    const path = order[root] ? [] : [root];
    while (path.length > 0) {
      const node = path.at(-1)!;
      if (!order[node]) {
        order[node] = lowest[node] = ++visited;
        open.push(node);
      }
      const target = edges[node]![nextEdge[node]!];
      if (target === undefined) {
        path.pop();
        if (lowest[node] !== order[node]) continue;
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) lowest[member] = DONE;
        components.push(component.sort((a, b) => a - b));
      } else if (order[target]) {
        lowest[node] = Math.min(lowest[node]!, lowest[target]!);
        nextEdge[node]!++;
      } else {
        path.push(target);
      }
    }
  }
  return components;
}

/** For each node, the index of its component. */
export function componentIndexes(components: readonly (readonly number[])[]): number[] {
  const indexes = new Array<number>(components.reduce((count, members) => count + members.length, 0));
  components.forEach((members, index) => members.forEach((member) => (indexes[member] = index)));
  return indexes;
}
