import { iriOf, isName, type Term } from '../../../logic/index.js';
import type { Deadline, FirstMembers, FirstMembersRequest } from '../../../store/index.js';
import { NATURAL_SHAPE, type SourceRow, type SourceValue, type Template } from '../../../store/view/index.js';
import { where } from '../dialect.js';
import type { ColumnOrder, ViewDatabase } from './database.js';
import { usableKeys, type SqlView } from './sql-view.js';

/** A column whose order in SQL is that of the terms which a template makes of it. */
interface Sorted {
  readonly id: string;
  readonly written: string;
  readonly order: ColumnOrder;
}

/** `Reader.firstMembers` for a class and a property that read the same rows of one table by its key. */
export async function readFirstMembers(
  database: ViewDatabase,
  members: SqlView,
  by: SqlView | undefined,
  { descending, count, counted }: FirstMembersRequest,
  deadline: Deadline,
): Promise<FirstMembers | undefined> {
  const { origin, view } = members;
  const key = sortedAt(members, 0);
  if (!origin || !key || !usableKeys(members).length) return undefined;
  const value = by && readsSameRows(by, members) ? sortedAt(by, 1) : undefined;
  if (by && !value) return undefined;

  // Only what an index answers is likely to be brief.
  const isIndexed = value !== undefined && origin.table.indexed.includes(value.id);
  async function select(items: string, conditions: string[], rest: string, brief: boolean): Promise<SourceRow[]> {
    const { table, written, condition } = origin!;
    const all = [brief && table.watch, condition, `${key!.written} IS NOT NULL`, ...conditions];
    const from = `FROM ${written}${where(all.flatMap((part) => (part ? `(${part})` : [])))}`;
    const sql = (): string => `SELECT * FROM (SELECT ${items} AS c0 ${from} ${rest}) s`;
    const rows: SourceRow[] = [];
    const query = { sql, watched: brief, expectedRows: count, wanted: undefined };
    for await (const batch of database.rows(query, deadline)) rows.push(...batch);
    return rows;
  }

  const sorts = value ? [value, key] : [key];
  for (const { order, written } of count ? sorts : [])
    if (order.strays && (await select('1', [order.strays(written)], 'LIMIT 1', false)).length) return undefined;
  const items = sorts.map(({ order, written }, i) => order.by(written, descending && i === 0));
  const [rows, totals] = await Promise.all([
    count ? select(key.written, [], `ORDER BY ${items.join(', ')} LIMIT ${count}`, isIndexed) : [],
    counted ? select('count(*)', [], '', false) : undefined,
  ]);
  return {
    members: rows.map((row): Term => view.templates[0]!.render(row as SourceValue[])),
    total: totals && Number(totals[0]![0]),
  };
}

function sortedAt({ view, columns }: SqlView, position: number): Sorted | undefined {
  const template = view.templates[position]!;
  if (template.columns.length !== 1) return undefined;
  const { id, written, type } = columns.get(template.columns[0]!)!;
  const order = template.shape === NATURAL_SHAPE ? type.order : endsInValue(template) ? type.spellingOrder : undefined;
  return order && { id, written, order };
}

/** Such names sort as their last part is spelled. */
function endsInValue(template: Template): boolean {
  return [1, 2].map((digit) => template.render([digit])).every((t, i) => isName(t) && iriOf(t).endsWith(`${i + 1}`));
}

function readsSameRows(property: SqlView, members: SqlView): boolean {
  const subject = ({ view, columns, origin }: SqlView): string => {
    const { shape, columns: names } = view.templates[0]!;
    return JSON.stringify([origin?.table.id, shape, names.map((name) => columns.get(name)!.id)]);
  };
  const condition = property.origin?.condition;
  return subject(property) === subject(members) && (!condition || condition === members.origin!.condition);
}
