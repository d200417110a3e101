import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import type { Type } from '../api/types.js';

const FIGURES = ['count', 'sum', 'avg', 'min', 'max'];

/** Completes a field of typed GraphQL, from the names that stand before the braces that are still open. */
export function completeField(context: CompletionContext, types: readonly Type[]): CompletionResult | null {
  const word = context.matchBefore(/\w+/);
  if (!word && !context.explicit) return null;
  const before = context.state
    .sliceDoc(0, word?.from ?? context.pos)
    .replace(/"(?:[^"\\]|\\.)*"|#.*\n|\([^()]*\)/g, '');
  if (/[("#]/.test(before)) return null;
  const open: string[] = [];
  for (const [token, name = ''] of before.matchAll(/(\w*)\s*\{|\}/g)) {
    if (token === '}') open.pop();
    else open.push(name);
  }
  const options = namesWithin(open.slice(1), types).map((label) => ({ label }));
  return { from: word?.from ?? context.pos, options };
}

function namesWithin([root, ...path]: readonly string[], types: readonly Type[]): string[] {
  if (root === undefined) return types.flatMap(({ lookup, list, aggregate }) => [list, aggregate, lookup]);
  let type = types.find(({ lookup, list, aggregate }) => [lookup, list, aggregate].includes(root));
  if (!path.length && root === type?.list) return ['nodes', 'totalCount', 'pageInfo'];
  if (!path.length && root === type?.aggregate) return [...FIGURES, 'groups'];
  if (path.join() === 'groups') return ['key', ...FIGURES];
  if (path.at(-1) === 'pageInfo') return ['hasNextPage', 'endCursor'];
  for (const name of path) {
    const link = type?.fields.find((field) => field.name === name);
    if (link) type = types.find((one) => one.name === link.type);
  }
  return type?.fields.map(({ name }) => name) ?? [];
}
