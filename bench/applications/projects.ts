import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { post, serve, type Served } from '../processes.js';
import type { Shop } from './shop.js';

export interface Gateway extends Served {
  /** What a customer's id starts with. */
  readonly customers: string;
}

const SCHEMA = `
  type Customer @class(predicate: "customer", language: "") {
    id: ID!
    name: String! @property(predicate: "name")
    country: String! @property(predicate: "country")
    purchases: [Purchase!]! @property(predicate: "buyer", inverse: true)
  }
  type Purchase @class(predicate: "purchase", language: "") {
    id: ID!
    status: String! @property(predicate: "status")
    cents: Int! @property(predicate: "cents")
    placedAt: KbDateTime! @property(predicate: "placed_at")
    customer: Customer! @property(predicate: "buyer")
  }`;

/** Serves what `bering init` writes for the database. `folder` holds the compiled source under `js`. */
export async function serveInit(folder: string, { kind, settings }: Shop): Promise<Gateway> {
  const cwd = mkdtempSync(join(folder, 'init-'));
  const { url, user, password, path } = settings;
  const source = path ?? (user ? Object.assign(new URL(url!), { username: user, password }).href : url!);
  const said = execFileSync(process.execPath, [cli(folder), 'init', source], {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const secrets = [...said.matchAll(/^Set (\w+) to the (whole URL|password)/gm)];
  const env = Object.fromEntries(
    secrets.map(([, name, what]) => [name, what === 'password' ? new URL(source).password : source]),
  );
  // The peer logs no line for a request either.
  appendFileSync(join(cwd, 'bering.yaml'), '\nlog: { level: warn }\n');
  console.error(`  init wrote a project for ${kind}`);
  return start(folder, cwd, env);
}

/** Serves the purchases of one database and the customers of another, joined by the templates of their ids. */
export function serveAcross(folder: string, purchases: Shop, customers: Shop): Promise<Gateway> {
  const cwd = mkdtempSync(join(folder, 'across-'));
  const viewOf = (shop: Shop, table: string, column?: string, object: string = `{${column}}`): object => {
    const columns = column ? ['id', column] : ['id'];
    const terms = [`ex:${table}/{id}`, ...(column ? [object] : [])];
    return shop.kind === 'neo4j'
      ? { cypher: `MATCH (x:Customer) RETURN ${columns.map((name) => `x.${name} AS ${name}`).join(', ')}`, terms }
      : { sql: `SELECT ${columns.join(', ')} FROM ${table}`, terms };
  };
  const store = (shop: Shop, table: string, columns: string[], more: object = {}): object => ({
    kind: shop.kind,
    ...shop.settings,
    readOnly: true,
    views: {
      [table]: viewOf(shop, table),
      ...Object.fromEntries(columns.map((name) => [name, viewOf(shop, table, name)])),
      ...more,
    },
  });
  const buyer = viewOf(purchases, 'purchase', 'customer_id', 'ex:customer/{customer_id}');
  const stores = {
    shop: store(purchases, 'purchase', ['status', 'cents', 'placed_at'], { buyer }),
    crm: store(customers, 'customer', ['name', 'country']),
  };
  writeFileSync(
    join(cwd, 'bering.yaml'),
    JSON.stringify({
      prefixes: { ex: 'http://example.org/' },
      schema: 'schema.graphql',
      stores,
      log: { level: 'warn' },
    }),
  );
  writeFileSync(join(cwd, 'schema.graphql'), SCHEMA);
  return start(folder, cwd, {});
}

function cli(folder: string): string {
  return join(folder, 'js/src/cli/main.js');
}

async function start(folder: string, cwd: string, env: NodeJS.ProcessEnv): Promise<Gateway> {
  const served = await serve(process.execPath, [cli(folder), 'serve', '--port', '0'], cwd, env);
  const { data } = await post(served.url, JSON.stringify({ query: '{ customerList(first: 1) { nodes { id } } }' }));
  const { id } = (data as { customerList: { nodes: { id: string }[] } }).customerList.nodes[0]!;
  return { ...served, customers: id.replace(/[^/]*$/, '') };
}
