import { badInput } from '../../logic/index.js';
import type { StoreOptions } from '../../store/index.js';
import {
  commonKind,
  groupBy,
  sampleSize,
  shown,
  someOf,
  sortedBy,
  type GraphIntrospection,
  type GraphShape,
  type Inquiry,
  type Location,
  type Property,
  type QuerySession,
  type Row,
  type ValueKind,
} from '../../store/introspection/index.js';
import { tlsFilesOf } from '../tls/index.js';
import { Connection } from './connection.js';
import type { Address } from './driver.js';
import { quote } from './views/tokens.js';
import { fromCypher } from './views/values.js';

/** The column of an entry under `tables:` that holds the id of `x`. All others are its properties. */
const ELEMENT_ID = 'elementId';
/** The nodes in which a Bering store keeps its own atoms need no views. */
const OWN_LABELS = ['BeringTerm', 'BeringAtom', 'BeringCatalog', 'BeringCommit'];
const CATALOG = [
  `CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN versions[0]`,
  'CALL db.labels()',
  'CALL db.relationshipTypes()',
];
const UNIQUE = `SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties
  WHERE type =~ '.*(UNIQUENESS|KEY)' AND entityType = 'NODE' AND size(properties) = 1 RETURN labelsOrTypes[0], properties[0]`;
/** db.schema.nodeTypeProperties() reads every node, and does not tell how large integers get. */
const PROPERTIES = `UNWIND keys(x) AS property WITH property, x[property] AS value
  UNWIND CASE WHEN value = [] THEN [null] ELSE value END AS item
  RETURN DISTINCT property, value IS :: LIST<ANY> AS isList,
    CASE WHEN item IS :: INTEGER AND NOT -2147483648 <= item <= 2147483647 THEN 'LONG'
      WHEN item IS :: DURATION NOT NULL THEN CASE item.months WHEN 0 THEN 'DURATION' ELSE 'MONTHS' END
      WHEN item IS :: FLOAT NOT NULL THEN CASE WHEN -1.7976931348623157e308 <= item <= 1.7976931348623157e308 THEN 'FLOAT' ELSE 'INFINITE' END ELSE valueType(item) END AS type`;
const ENDS = `UNWIND labels(a) + [''] AS source RETURN DISTINCT source, labels(b) AS targets`;

const KINDS: Readonly<Record<string, ValueKind>> = {
  INTEGER: 'int',
  LONG: 'long',
  FLOAT: 'float',
  BOOLEAN: 'boolean',
  STRING: 'text',
  DATE: 'date',
  'LOCAL DATETIME': 'dateTime',
  'ZONED DATETIME': 'dateTime',
  'LOCAL TIME': 'time',
  'ZONED TIME': 'opaque',
  DURATION: 'duration',
  // Neo4j sorts by a month of 30.44 days, and takes no number of days as equal to one.
  MONTHS: 'unordered',
  POINT: 'json',
};

export const introspection: GraphIntrospection = {
  model: 'graph',
  locate,
  session,
  quote,
  read,
  select(from, columns, computed) {
    const item = (name: string): string =>
      `${computed?.get(name) ?? (name === ELEMENT_ID ? 'elementId(x)' : `x.${quote(name)}`)} AS ${quote(name)}`;
    return `MATCH ${from} RETURN ${columns.map(item).join(', ')}`;
  },
};

function locate(url: URL): Location | undefined {
  if (!/^(?:bolt|neo4j)(?:\+s|\+ssc)?:$/.test(url.protocol)) return undefined;
  const database = url.pathname.split('/').find(Boolean);
  const settings = { url: `${url.protocol}//${url.host}${url.search}` };
  return { settings: { ...settings, ...(database && { database: decodeURIComponent(database) }) }, title: database };
}

function session(address: Address, options: StoreOptions): QuerySession {
  const connection = new Connection({ ...address, ...tlsFilesOf(address, options.baseDir) }, options);
  return {
    concurrency: 3,
    open: async () => void (await connection.read({ text: 'RETURN 1' })),
    rows: async (text) =>
      (await connection.read({ text })).records.map((row) =>
        [...row.values()].map((value) => fromCypher(value) ?? null),
      ),
    close: () => connection.close(),
  };
}

/** A graph declares next to nothing, so this reads a sample of each label and relationship type. */
async function read(inquiry: Inquiry): Promise<GraphShape> {
  const [[[version = ''] = []] = [], labelRows = [], typeRows = []] = await inquiry.ask(CATALOG);
  const [major = 0, minor = 0] = version.split('.', 2).map((part) => parseInt(part));
  if (major * 100 + minor < 513) throw badInput(`${inquiry.label} is Neo4j ${version}, and init needs 5.13 or later.`);
  const wanted = (rows: readonly Row[]): string[] =>
    sortedBy(rows, ([name]) => name!).flatMap(([name]) => (OWN_LABELS.includes(name!) ? [] : name!));
  const labels = wanted(labelRows).filter((label) => inquiry.includes(label));
  const types = wanted(typeRows);
  const size = sampleSize(4 * (labels.length + types.length));
  const nodes = (label: string): string => `MATCH (x:${quote(label)})`;
  const edges = (type: string): string => `MATCH (a)-[x:${quote(type)}]->(b)`;
  const each = async (task: string, queries: readonly string[]): Promise<Row[][]> =>
    (await inquiry.askEach(task, queries)).map((rows) => (typeof rows === 'string' ? fail(rows) : rows));
  const sample = (match: string, rest: string): string => `${match} WITH * LIMIT ${size} ${rest}`;
  const matches = [...labels.map(nodes), ...types.map(edges)];
  const properties = await each(
    'sampling properties',
    matches.map((match) => sample(match, PROPERTIES)),
  );
  const ends = await each(
    'sampling relationships',
    types.map((type) => sample(edges(type), ENDS)),
  );
  const counts = await inquiry.ask(matches.map((match) => `${match} RETURN count(*)`));
  // A user who may only read may not be allowed to list constraints.
  const [constraints] = await inquiry.askEach('reading constraints', [UNIQUE]);
  const unique = groupBy(typeof constraints === 'string' ? [] : constraints!, ([label]) => label!);

  const sampled = [...labels, ...types].filter((_, i) => Number(counts[i]![0]![0]) > size).map(shown);
  if (sampled.length) inquiry.note(`The fields of ${someOf(sampled)} were judged by the first ${size} of each.`);
  const relationships = types.flatMap((name, i) => {
    const found = ends[i]!.map(([from, list]) => ({ from: from!, targets: JSON.parse(list!) as string[] }));
    const all = found.flatMap(({ from, targets }) => [...targets, ''].map((to) => [from, to].join('\0')));
    const pairs = [...new Set(all)].sort().map((pair) => pair.split('\0'));
    const isAlways = (from: string, to: string): boolean =>
      found.every((end) => end.from !== from || end.targets.includes(to));
    const isUnwanted = (label: string | undefined): boolean => !!label && !labels.includes(label);
    const connections = pairs.flatMap(([from, to]) =>
      labels.includes(from!) && labels.includes(to!) ? { from: from!, to: to!, isAlways: isAlways(from!, to!) } : [],
    );
    if (!connections.length && pairs.some((pair) => pair.some(isUnwanted))) return [];
    return { name, properties: propertiesOf(properties[labels.length + i]!), connections };
  });
  return {
    labels: labels.map((name, i) => ({ name, properties: propertiesOf(properties[i]!, unique.get(name)) })),
    relationships,
  };
}

function fail(reason: string): never {
  throw badInput(reason);
}

function propertiesOf(rows: readonly Row[], unique: readonly Row[] = []): Property[] {
  const groups = groupBy(rows, ([name]) => name!);
  return sortedBy(groups, ([name]) => name).map(([name, uses]) => {
    const types = uses.map(([, , type]) => type!.replace(' NOT NULL', '')).filter((type) => type !== 'NULL');
    const common = commonKind(types.map((type) => KINDS[type] ?? 'unordered'));
    // Values of several types sort in another order there.
    const kind = common === 'any' ? 'unordered' : common;
    const shapes = new Set(uses.map(([, flag]) => flag === 'true'));
    const [isList, isSometimesList] = [!shapes.has(false), shapes.size > 1];
    if (isList && (kind === 'json' || kind === 'unordered' || kind === 'opaque'))
      return { name, kind: 'json', isSometimesList, isUnique: false };
    return {
      name,
      kind,
      isList,
      isSometimesList,
      isUnique: !shapes.has(true) && unique.some(([, key]) => key === name),
    };
  });
}
