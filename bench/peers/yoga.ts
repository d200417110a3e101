// What a team would write by hand for the typed benchmark: Yoga, a DataLoader for each relation, one query for each batch.
// Run as: node yoga.js SQLITE_FILE NTRIPLES_FILE, with NEO4J_URL and NEO4J_PASSWORD.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import Database from 'better-sqlite3';
import DataLoader from 'dataloader';
import { createSchema, createYoga } from 'graphql-yoga';
import neo4j from 'neo4j-driver';
import { Store } from 'oxigraph';

const NAMESPACE = 'http://example.org/dblp/';

interface Paper {
  readonly id: string;
  readonly title: string;
  readonly year: number;
}
interface Person {
  readonly id: string;
  readonly name: string;
}
interface Topic {
  readonly id: string;
  readonly label: string;
}
interface ListArguments {
  readonly first?: number;
  readonly orderBy?: readonly { readonly year: 'ASC' | 'DESC' }[];
}
interface Loaders {
  readonly paper: DataLoader<string, Paper | null>;
  readonly person: DataLoader<string, Person | null>;
  readonly authors: DataLoader<string, string[]>;
  readonly written: DataLoader<string, string[]>;
  readonly cites: DataLoader<string, string[]>;
  readonly topics: DataLoader<string, Topic[]>;
  readonly filed: DataLoader<string, string[]>;
}

const catalog = new Database(process.argv[2]!, { readonly: true });
catalog.pragma('cache_size = -65536');
catalog.pragma('mmap_size = 268435456');
const subjects = new Store();
subjects.load(readFileSync(process.argv[3]!, 'utf8'), { format: 'application/n-triples' });
const graph = neo4j.driver(process.env['NEO4J_URL']!, neo4j.auth.basic('neo4j', process.env['NEO4J_PASSWORD']!));

function rowsById<Row extends { id: string }>(table: string): DataLoader.BatchLoadFn<string, Row | null> {
  const select = catalog.prepare<[string], Row>(
    `SELECT t.* FROM json_each(?) k CROSS JOIN ${table} t ON t.id = k.value`,
  );
  return async (ids) => {
    const rows = new Map(select.all(JSON.stringify(ids)).map((row) => [row.id, row]));
    return ids.map((id) => rows.get(id) ?? null);
  };
}

/** An auto-commit query on a named database is the driver's one way to a single round trip. */
function neighbours(step: string): DataLoader.BatchLoadFn<string, string[]> {
  const cypher = `UNWIND $ids AS id MATCH (:BeringTerm {term: id})${step}(other) RETURN id, collect(other.term)`;
  return async (ids) => {
    const session = graph.session({ database: 'neo4j', defaultAccessMode: 'READ' });
    try {
      const { records } = await session.run(cypher, { ids: ids.map((id) => `<${id}>`) });
      const found = new Map(records.map((record) => [record.get(0) as string, record.get(1) as string[]]));
      return ids.map((id) => (found.get(`<${id}>`) ?? []).map((term) => term.slice(1, -1)).sort());
    } finally {
      await session.close();
    }
  };
}

/** The cells of each row that the pattern finds for each `?id`. Results come as text, which is Oxigraph's fastest form. */
function matches<Item>(
  outputs: string,
  pattern: string,
  itemOf: (cells: string[]) => Item,
): DataLoader.BatchLoadFn<string, Item[]> {
  return async (ids) => {
    const values = ids.map((id) => `<${encodeURI(id)}>`).join(' ');
    const query = `PREFIX : <${NAMESPACE}> SELECT ?id ${outputs} { VALUES ?id { ${values} } LATERAL { ${pattern} } }`;
    const found = new Map(ids.map((id): [string, Item[]] => [id, []]));
    for (const line of (subjects.query(query, { results_format: 'tsv' }) as string).split('\n').slice(1, -1)) {
      const [id, ...cells] = line.split('\t').map((cell) => cell.slice(1, -1));
      found.get(id!)!.push(itemOf(cells));
    }
    return [...found.values()];
  };
}

const BATCHES = {
  paper: rowsById<Paper>('paper'),
  person: rowsById<Person>('person'),
  authors: neighbours(`-[:\`${NAMESPACE}creator\`]->`),
  written: neighbours(`<-[:\`${NAMESPACE}creator\`]-`),
  cites: neighbours(`-[:\`${NAMESPACE}cites\`]->`),
  topics: matches('?t ?l', '?id :topic ?t LATERAL { ?t :label ?l }', ([id, label]): Topic => ({
    id: id!,
    label: label!,
  })),
  filed: matches('?p', '?p :topic ?id', ([id]) => id!),
};

function loaders(): Loaders {
  return {
    paper: new DataLoader(BATCHES.paper),
    person: new DataLoader(BATCHES.person),
    authors: new DataLoader(BATCHES.authors),
    written: new DataLoader(BATCHES.written),
    cites: new DataLoader(BATCHES.cites),
    topics: new DataLoader(BATCHES.topics),
    filed: new DataLoader(BATCHES.filed),
  };
}

function byId(a: { id: string }, b: { id: string }): number {
  return a.id < b.id ? -1 : 1;
}

async function paperList(ids: string[], { first, orderBy }: ListArguments, { paper }: Loaders): Promise<Paper[]> {
  const papers = (await paper.loadMany(ids)) as Paper[];
  const sign = orderBy?.[0] ? (orderBy[0].year === 'ASC' ? 1 : -1) : 0;
  return papers.sort((a, b) => sign * (a.year - b.year) || byId(a, b)).slice(0, first);
}

const schema = createSchema<Loaders>({
  typeDefs: `
    enum Order { ASC DESC }
    input PaperOrderBy { year: Order! }
    input IdFilter { eq: ID! }
    input TopicWhere { id: IdFilter! }
    input TopicListFilter { some: TopicWhere! }
    input PaperWhere { topics: TopicListFilter! }
    type Paper { id: ID! title: String year: Int authors: [Person!]! cites: [Paper!]! topics: [Topic!]! }
    type Person { id: ID! name: String papers(first: Int, orderBy: [PaperOrderBy!]): [Paper!]! }
    type Topic { id: ID! label: String }
    type PaperPage { nodes: [Paper!]! }
    type Query {
      paper(id: ID!): Paper
      person(id: ID!): Person
      paperList(where: PaperWhere!, orderBy: [PaperOrderBy!], first: Int): PaperPage!
    }`,
  resolvers: {
    Query: {
      paper: (_, { id }, { paper }) => paper.load(id),
      person: (_, { id }, { person }) => person.load(id),
      paperList: async (_, args, all) => ({
        nodes: paperList(await all.filed.load(args.where.topics.some.id.eq), args, all),
      }),
    },
    Person: { papers: async ({ id }: Person, args, all) => paperList(await all.written.load(id), args, all) },
    Paper: {
      authors: async ({ id }: Paper, _, { authors, person }) => person.loadMany(await authors.load(id)),
      cites: async ({ id }: Paper, _, { cites, paper }) => paper.loadMany(await cites.load(id)),
      topics: async ({ id }: Paper, _, { topics }) => (await topics.load(id)).sort(byId),
    },
  },
});

const server = createServer(createYoga({ schema, context: loaders, logging: false })).listen(0, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`),
);
