import type { Connector } from '../store/index.js';

type Loading = Promise<{ readonly connector: unknown }>;

/** A kind's driver loads only when a config names that kind. */
const CONNECTORS = {
  sqlite: (): Loading => import('../connectors/sqlite/index.js'),
  neo4j: (): Loading => import('../connectors/neo4j/index.js'),
  oxigraph: (): Loading => import('../connectors/oxigraph/index.js'),
  postgres: (): Loading => import('../connectors/postgres/index.js'),
  mysql: (): Loading => import('../connectors/mysql/index.js'),
  trino: (): Loading => import('../connectors/trino/index.js'),
  sparql: (): Loading => import('../connectors/sparql/index.js'),
  bering: (): Loading => import('../connectors/bering/index.js'),
};

export type StoreKind = keyof typeof CONNECTORS;
export const STORE_KINDS = Object.keys(CONNECTORS) as StoreKind[];

export async function loadConnector(kind: StoreKind): Promise<Connector> {
  return (await CONNECTORS[kind]()).connector as Connector;
}
