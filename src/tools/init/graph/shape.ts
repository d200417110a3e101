import { SCAN_TIMEOUT_MS, ask, groupBy, sortedBy, type Row } from '../catalog.js';
import { commonKind, type ValueKind } from '../mapping.js';
import type { Source } from '../source.js';

export interface Property {
  readonly name: string;
  readonly kind: ValueKind;
  readonly isList: boolean;
}

/** The labels of two nodes that a relationship joins. */
export interface Connection {
  readonly from: string;
  readonly to: string;
}

export interface GraphShape {
  readonly labels: readonly { readonly name: string; readonly properties: readonly Property[] }[];
  readonly relationships: readonly {
    readonly name: string;
    readonly properties: readonly Property[];
    readonly connections: readonly Connection[];
  }[];
}

/** The nodes in which a Bering store keeps its own atoms need no views. */
const isUsers = (node: string): string => `NOT (${node}:BeringTerm OR ${node}:BeringAtom OR ${node}:BeringCatalog)`;
/** db.schema.nodeTypeProperties() reads every node as well, but does not tell how large integers get. */
const PROPERTIES = `UNWIND keys(x) AS property WITH owner, property, x[property] AS value
  UNWIND CASE WHEN value = [] THEN [null] ELSE value END AS item
  RETURN DISTINCT owner, property, value IS :: LIST<ANY> AS isList,
    CASE WHEN item IS :: INTEGER AND NOT -2147483648 <= item <= 2147483647 THEN 'LONG' ELSE valueType(item) END AS type`;
const QUERIES = [
  `MATCH (x) WHERE ${isUsers('x')} UNWIND labels(x) AS label RETURN DISTINCT label`,
  `MATCH (x) WHERE ${isUsers('x')} UNWIND labels(x) AS owner ${PROPERTIES}`,
  `MATCH (a)-[x]->() WHERE ${isUsers('a')} WITH x, type(x) AS owner ${PROPERTIES}`,
  `MATCH (a)-[x]->(b) WHERE ${isUsers('a')} UNWIND labels(a) + [''] AS source UNWIND labels(b) + [''] AS target
    RETURN DISTINCT type(x) AS type, source, target`,
];

const KINDS: Readonly<Record<string, ValueKind>> = {
  INTEGER: 'int',
  LONG: 'long',
  FLOAT: 'float',
  BOOLEAN: 'boolean',
  STRING: 'text',
  DATE: 'date',
  'LOCAL DATETIME': 'dateTime',
  'ZONED DATETIME': 'dateTime',
};

/** A graph declares nothing, so this reads all of it. */
export async function readShape(source: Source): Promise<GraphShape> {
  // A server that does not answer should fail sooner than a scan may take.
  await ask(source, ['RETURN 1 AS answer']);
  const [labels = [], ofNodes = [], ofRelationships = [], ends = []] = await ask(source, QUERIES, SCAN_TIMEOUT_MS);
  const first = ([name]: Row): string => name!;
  const [byLabel, byType] = [groupBy(ofNodes, first), groupBy(ofRelationships, first)];
  const sortedEnds = sortedBy(ends, (row) => row.join('\0'));
  return {
    labels: sortedBy(labels, first).map(([name]) => ({ name: name!, properties: propertiesOf(byLabel.get(name!)) })),
    relationships: [...groupBy(sortedEnds, first)].map(([name, rows]) => ({
      name,
      properties: propertiesOf(byType.get(name)),
      connections: rows.filter(([, from, to]) => from && to).map(([, from, to]) => ({ from: from!, to: to! })),
    })),
  };
}

function propertiesOf(rows: readonly Row[] = []): Property[] {
  const groups = groupBy(rows, ([, name]) => name!);
  return sortedBy(groups, ([name]) => name).map(([name, uses]) => {
    const types = uses.map(([, , , type]) => type!.replace(' NOT NULL', '')).filter((type) => type !== 'NULL');
    const kind = commonKind(types.map((type) => KINDS[type] ?? 'any'));
    return { name, kind, isList: uses.some(([, , isList]) => isList === 'true') };
  });
}
