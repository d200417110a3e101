import type { Type } from '../../api/types.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { argumentList } from '../../typed/document.js';
import { fieldsAlong, isDate, leafOf, nested, selection, valueAt, type Path } from '../../typed/fields.js';

/** Whether a field can be grouped by month. SQLite keeps dates as text, so for text the first value is looked at. */
export function useHoldsDates(type: Type | undefined, path: Path | undefined, types: readonly Type[]): boolean {
  const { client } = useSession();
  const leaf = type && leafOf(type, path, types);
  const probe = useLoad(
    async (signal) => {
      if (!type || leaf?.type !== 'String') return undefined;
      const fields = fieldsAlong(type, path ?? [], types);
      const where = nested(
        fields.map((field) => ({ ...field, name: field.filter })),
        { isNull: false },
      );
      const query = `{ page: ${type.list}${argumentList({ where, first: 1 })} { nodes { ${selection(fields)} } } }`;
      const { nodes } = (await client.request<{ page: { nodes: unknown[] } }>(query, {}, signal)).page;
      return /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d|$)/.test(String(valueAt(nodes[0] ?? null, fields))) ? leaf : undefined;
    },
    [leaf],
  );
  return leaf !== undefined && (isDate(leaf) || probe.value === leaf);
}
