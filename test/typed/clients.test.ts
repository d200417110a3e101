import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { composeServices } from '@apollo/composition';
import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import {
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import ts from 'typescript';
import YAML from 'yaml';
import { post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { serve, threeStores } from './project.js';

process.env['APOLLO_TELEMETRY_DISABLED'] = 'true';

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const blocksOf = (page: string, language: string) =>
  readFileSync(inProject(`docs/${page}.md`), 'utf8')
    .split('```' + language + '\n')
    .slice(1)
    .map((rest) => rest.split('```')[0]!);
const folder = scratch();
cpSync(inProject('stores/demo'), folder, { recursive: true });
const demo = await serve(folder);
await demo.gateway.kb.load(readdirSync(join(folder, 'data')).map((name) => join(folder, 'data', name)));
const endpoint = `${demo.gateway.url}/graphql`;

const prizes = await serve(
  {
    'bering.yaml': threeStores([], []),
    'schema.graphql': `
      extend schema @subgraph(core: false)
      type Prize @class(predicate: "prize") {
        id: ID!
        year: Int @property(predicate: "awarded")
      }`,
  },
  'prize(turing81), awarded(turing81, 1981).',
);

const { paperList } = await demo.data('{ paperList { nodes { id title year authors { name } } } }');
const papers: { id: string; title: string; year: number; authors: unknown }[] = paperList.nodes;
const reviews = [...papers.map(({ id }, i) => ({ stars: i % 5, paper: { id } })), { stars: 1, paper: { id: 'none' } }];

async function startApollo(options: object) {
  const plugins = [
    ApolloServerPluginUsageReportingDisabled(),
    ApolloServerPluginSchemaReportingDisabled(),
    ApolloServerPluginInlineTraceDisabled(),
  ];
  const server = new ApolloServer({ ...options, plugins, stopOnTerminationSignals: false } as never);
  const { url } = await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 } });
  after(() => server.stop());
  return url.replace(/\/$/, '');
}

const reviewsUrl = await startApollo({
  schema: buildSubgraphSchema({
    typeDefs: parse(`
      extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@external", "@requires"])
      type Query { reviews: [Review!]! }
      type Review { stars: Int! paper: Paper }
      type Paper @key(fields: "id") { id: ID! year: Int @external reviews: [Review!]! decade: Int @requires(fields: "year") }`),
    resolvers: {
      Query: { reviews: () => reviews },
      Paper: {
        reviews: ({ id }) => reviews.filter(({ paper }) => paper.id === id),
        decade: ({ year }) => year - (year % 10),
      },
    },
  }),
});
const subgraphs = Object.entries({ papers: demo.gateway.url, prizes: prizes.gateway.url, reviews: reviewsUrl });
const composition = composeServices(
  await Promise.all(
    subgraphs.map(async ([name, url]) => ({
      name,
      url: `${url}/graphql`,
      typeDefs: parse((await post(url, '{ _service { sdl } }')).data._service.sdl),
    })),
  ),
);
assert.deepEqual(
  composition.errors?.map(({ message }) => message),
  undefined,
);
const router = await startApollo({ gateway: new ApolloGateway({ supergraphSdl: composition.supergraphSdl! }) });

describe("Apollo's composition and gateway", () => {
  test('go from Bering to another subgraph', async () => {
    const reply = await post(
      router,
      '{ paperList(first: 2) { nodes { title decade reviews { stars } } } prize(id: "turing81") { year } }',
    );
    const nodes = papers
      .slice(0, 2)
      .map(({ title, year }, i) => ({ title, decade: year - (year % 10), reviews: [{ stars: i }] }));
    assert.deepEqual(reply, { data: { paperList: { nodes }, prize: { year: 1981 } } });
  });

  test('and back, with the entities in one batch', async () => {
    let calls = 0;
    demo.gateway.kb.federation.events.on('call', () => calls++);
    const reply = await post(router, '{ reviews { stars paper { title authors { name } } } }');
    assert.deepEqual(
      reply.data.reviews.slice(0, -1),
      papers.map(({ title, authors }, i) => ({ stars: i % 5, paper: { title, authors } })),
    );
    assert.deepEqual(reply.data.reviews.at(-1), { stars: 1, paper: null });
    assert.ok(papers.length > 30 && calls <= 8, `${calls} calls for ${papers.length} papers`);
  });

  test('_entities keeps the order of mixed, repeated and unknown keys', async () => {
    const query =
      'query ($keys: [_Any!]!) { _entities(representations: $keys) { __typename ... on Paper { year } ... on Person { id } } }';
    const [paper, person] = [
      { __typename: 'Paper', id: 'codd70' },
      { __typename: 'Person', id: 'vardi' },
    ];
    const { _entities } = await demo.data(query, { keys: [paper, person, { ...paper, id: 'vardi' }, paper] });
    assert.deepEqual(_entities, [
      { __typename: 'Paper', year: 1970 },
      person,
      null,
      { __typename: 'Paper', year: 1970 },
    ]);
    assert.match(
      (await demo.error(query, { keys: [paper, { __typename: 'Nothing', id: 1 }] })).message,
      /Representation 1/,
    );
  });
});

test('GraphQL Code Generator gives types that accept right code and refuse wrong code', async () => {
  const schema = buildClientSchema(await demo.data(getIntrospectionQuery()));
  const { config } = YAML.parse(blocksOf('clients', 'yaml')[0]!);
  const generate = (name: string, plugin: object) =>
    codegen({
      filename: `${name}.ts`,
      schema: parse(printSchema(schema)),
      documents: [{ document: parse(readFileSync(join(folder, 'examples.graphql'), 'utf8')) }],
      config,
      plugins: [{ [name]: {} }],
      pluginMap: { [name]: plugin as never },
    });
  const types = scratch({
    'schema.ts': await generate('typescript', typescript),
    'operations.ts': await generate('operations', operations),
    'use.ts': `
      import type { PaperWhere } from './schema';
      import type { PapersByVenueQuery, ThreeStoresQuery } from './operations';
      export const names = (reply: ThreeStoresQuery): (string | null)[] =>
        reply.paperList.nodes.flatMap((paper) => paper.authors.map((author) => author.name));
      export const count = (reply: PapersByVenueQuery): number => reply.paperAggregate.groups[0].count;
      export const right: PaperWhere = { or: [{ year: { gte: 1990 } }, { authors: { some: { name: { eq: 'A' } } } }] };
      // @ts-expect-error
      export const wrong: PaperWhere = { year: { gte: 'text' } };
      // @ts-expect-error
      export const unasked = (reply: ThreeStoresQuery) => reply.paperList.nodes[0].venue;`,
  });
  const program = ts.createProgram([join(types, 'use.ts')], {
    strict: true,
    noEmit: true,
    types: [],
    lib: ['lib.es2020.d.ts'],
    skipLibCheck: true,
  });
  assert.deepEqual(
    ts.getPreEmitDiagnostics(program).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
    [],
  );
});

test('the operations in the manual run on the demo', async () => {
  const replies = [];
  const operations = blocksOf('typed-schema', 'graphql').filter((block) => !/^(?:type|enum) /.test(block));
  for (const operation of operations) replies.push(await demo.data(operation));
  const [list, aggregate, mutation] = replies;
  assert.equal(list.paperList.nodes.length, 2);
  assert.equal(aggregate.paperAggregate.groups.length, 3);
  assert.deepEqual([mutation.updatePaper.cites.length, mutation.deletePaper], [1, true]);
});

test('the urql example queries and subscribes', { timeout: 60_000 }, async () => {
  const example = inProject('docs/examples/urql-client.js');
  const child = spawn(process.execPath, [example, endpoint], { stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const { paperList } = await demo.data(
      '{ paperList(where: { topics: { some: { id: { eq: "chase" } } } }, orderBy: { year: DESC }, first: 3) { nodes { title year } } }',
    );
    assert.equal(paperList.nodes.length, 3);
    for (const { year, title } of paperList.nodes) assert.equal((await lines.next()).value, `${year} ${title}`);
    assert.equal((await lines.next()).value, `${papers.length} papers`);
    await demo.data('mutation { createPaper(set: { title: "New" }) { id } }');
    assert.equal((await lines.next()).value, `${papers.length + 1} papers`);
  } finally {
    child.kill();
  }
});
