import type { Connection } from '../connection.js';
import type { Item } from './outline.js';
import { quote } from './tokens.js';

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

/**
 * The indexes on one property whose values are all text or all finite numbers. There, unlike between 7 and "7", values
 * that are spelled alike are equal. An index is in the order of types, so its two ends tell.
 */
export async function uniformIndexes(connection: Connection, indexes: readonly Index[]): Promise<Index[]> {
  const found: Index[] = [];
  for (const index of indexes.filter(({ properties }) => properties.length === 1)) {
    const value = `n.${quote(index.properties[0]!)}`;
    const end = (name: string, direction: string): string =>
      `CALL { MATCH (n:${quote(index.label)}) WHERE ${value} IS NOT NULL RETURN ${value} AS ${name} ORDER BY ${value} ${direction} LIMIT 1 }`;
    const text = `${end('a', 'ASC')} ${end('z', 'DESC')}
      RETURN all(x IN [a, z] WHERE x IS :: STRING) OR all(x IN [a, z] WHERE coalesce(-Infinity < x < Infinity, false))`;
    const result = await connection.read({ text }).catch(() => undefined);
    if (result?.records[0]?.get(0) === true) found.push(index);
  }
  return found;
}
