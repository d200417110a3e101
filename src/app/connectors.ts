import type { Connector } from '../store/index.js';
import type { Introspection } from '../store/introspection/index.js';

type Loading = Promise<{ readonly connector: unknown; readonly introspection?: Introspection }>;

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

/** Undefined for a kind that `init` cannot read. */
export async function loadIntrospection(kind: StoreKind): Promise<Introspection | undefined> {
  return (await CONNECTORS[kind]()).introspection;
}
