import type { Connection } from '../connection.js';
import type { Item } from './outline.js';

/** One of the user's indexes that finds equal values. */
export interface Index {
  readonly label: string;
  readonly properties: readonly string[];
  readonly isUnique: boolean;
}

/** Columns whose values let Neo4j go straight to the rows. */
export interface Seek {
  readonly columns: readonly string[];
  readonly isUnique: boolean;
}

/** Undefined if this user may not list them. */
export async function readIndexes(connection: Connection): Promise<Index[] | undefined> {
  const text = `SHOW RANGE INDEXES YIELD state, labelsOrTypes, properties, owningConstraint WHERE state = 'ONLINE'
    RETURN labelsOrTypes[0] AS label, properties, owningConstraint IS NOT NULL AS isUnique`;
  const result = await connection.read({ text }).catch(() => undefined);
  return result?.records.map((record) => record.toObject() as Index);
}

/** The best first. They only guide the choice of a plan, so a wrong guess loses no answer. */
export function seeksOf(items: ReadonlyMap<string, Item>, indexes: readonly Index[]): Seek[] {
  const seeks: Seek[] = [];
  for (const [column, { isIdentity, property }] of items) {
    if (isIdentity) seeks.push({ columns: [column], isUnique: true });
    for (const { label, properties, isUnique } of indexes) {
      if (!property?.labels.includes(label) || properties[0] !== property.name) continue;
      const columnFor = (name: string): string | undefined =>
        [...items].find(
          ([, other]) => other.property?.variable === property.variable && other.property.name === name,
        )?.[0];
      const columns = properties.flatMap((name) => columnFor(name) ?? []);
      if (columns.length === properties.length) seeks.push({ columns, isUnique });
    }
  }
  return seeks.sort((a, b) => +b.isUnique - +a.isUnique || a.columns.length - b.columns.length);
}
