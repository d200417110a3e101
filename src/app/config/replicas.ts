import { z } from 'zod';
import { tlsKeys } from '../../connectors/tls/index.js';
import type { ConfigDocument } from './document.js';
import type { StoreConfig } from './stores.js';
import { section } from './validate.js';

export const replicasShape = section({
  // The message leaves the value out, as it may hold a password.
  url: z.string().regex(/^postgres(ql)?:\/\//i, 'Expected a URL such as postgres://user@host/database.'),
  user: z.string().optional(),
  password: z.string().optional(),
  ...tlsKeys,
  leaseMs: z.number().int().min(200, 'Expected at least 200.').max(600_000, 'Expected at most 600000.').default(5000),
});

/** Each replica would have a copy of its own of an embedded store, and see only its own writes to it. */
export function refuseEmbeddedWriters(stores: readonly StoreConfig[], document: ConfigDocument): void {
  const embedded = stores.find(({ settings, options }) => 'path' in settings && !options.readOnly);
  if (embedded)
    throw document.mistake(
      ['stores', embedded.options.name],
      `Replicas cannot share a store of kind ${embedded.kind} for writing. Set "readOnly: true", or use a database server.`,
    );
}
