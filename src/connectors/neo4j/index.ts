import { z } from 'zod';
import type { Connector } from '../../store/index.js';
import { asksForProtection, tlsFilesOf, tlsKeys } from '../tls/index.js';
import { Connection } from './connection.js';
import { Neo4jStore } from './neo4j-store.js';
import { WritableNeo4jStore } from './rows/index.js';

export { introspection } from './introspection.js';

const settings = z.object({
  url: z
    .string()
    .regex(
      /^(?:bolt|neo4j)(?:\+s|\+ssc)?:\/\/[^@/\s]+\/?(?:\?[^@\s]*)?$/,
      'expected bolt://HOST:PORT or neo4j://HOST:PORT (bolt+s or neo4j+s for TLS); user, password and database have keys of their own',
    )
    .refine(
      (url) => ![...new URLSearchParams(url.split('?')[1]).keys()].some(asksForProtection),
      'Neo4j would ignore a parameter on protection. For TLS write bolt+s:// or neo4j+s://, or set caFile.',
    ),
  user: z.string().min(1).optional(),
  password: z.string().optional(),
  database: z.string().min(1).optional(),
  ...tlsKeys,
});

/** A Neo4j server or cluster, which may hold the user's own graph beside the managed atoms. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  viewLanguage: 'cypher',
  writesRows: true,
  create(address, options) {
    const connection = new Connection({ ...address, ...tlsFilesOf(address, options.baseDir) }, options);
    return options.writesRows ? new WritableNeo4jStore(connection, options) : new Neo4jStore(connection, options);
  },
};
