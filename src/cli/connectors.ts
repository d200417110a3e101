import type { Connector } from '../store/index.js';

/** A kind's driver loads only when a config names that kind. */
const CONNECTORS = {
  sqlite: () => import('../connectors/sqlite/index.js'),
  neo4j: () => import('../connectors/neo4j/index.js'),
  oxigraph: () => import('../connectors/oxigraph/index.js'),
  postgres: () => import('../connectors/postgres/index.js'),
  mysql: () => import('../connectors/mysql/index.js'),
  trino: () => import('../connectors/trino/index.js'),
  sparql: () => import('../connectors/sparql/index.js'),
  bering: () => import('../connectors/bering/index.js'),
} satisfies Record<string, () => Promise<unknown>>;

export type StoreKind = keyof typeof CONNECTORS;
export const STORE_KINDS = Object.keys(CONNECTORS) as StoreKind[];

export async function loadConnector(kind: StoreKind): Promise<Connector> {
  return (await CONNECTORS[kind]()).connector as Connector;
}
