import { z } from 'zod';
import { badInput } from '../../logic/index.js';
import type { Connector } from '../../store/index.js';
import type { TableIntrospection } from '../../store/introspection/index.js';
import { headerValue, httpKeys } from '../http/index.js';
import { SqlStore, selectWith, sqlSession } from '../sql/index.js';
import { TrinoClient } from './client.js';
import { viewDatabase } from './database.js';
import { catalog, locate } from './introspection.js';

const settings = z.object({
  url: z
    .string()
    .refine(
      (url) => /^https?:\/\/[^@/?#\s]+\/?$/.test(url) && URL.canParse(url),
      'expected http://HOST:PORT or https://HOST:PORT; user, password, catalog and schema have keys of their own',
    ),
  user: headerValue.optional(),
  password: z.string().optional(),
  catalog: headerValue.optional(),
  schema: headerValue.optional(),
  ...httpKeys,
});

/** A Trino cluster. It serves views only, and runs the joins between them. */
export const connector: Connector<typeof settings.shape> = {
  settings,
  viewLanguage: 'sql',
  create(address, options) {
    if (address.schema !== undefined && address.catalog === undefined)
      throw badInput(`Store "${options.name}" has a schema, so it needs a catalog too`);
    const client = new TrinoClient(address, options);
    return new SqlStore('trino', options, {
      views: viewDatabase(client),
      open: () => client.ping(),
      close: () => client.close(),
    });
  },
};

export const introspection: TableIntrospection = {
  ...catalog,
  model: 'tables',
  locate,
  session(address: z.output<typeof settings>, options) {
    const client = new TrinoClient(address, options);
    return sqlSession(viewDatabase(client), { open: () => client.ping(), close: () => client.close() });
  },
  select: selectWith(catalog.quote),
};
