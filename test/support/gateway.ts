import { join } from 'node:path';
import { readConfig } from '../../src/app/config/index.js';
import { serveConfig } from '../../src/app/gateway.js';
import type { LogOptions } from '../../src/graphql/log.js';

export const ADMIN_TOKEN = 'the-admin-token-of-tests';

export interface Reply {
  data?: any;
  errors?: any[];
  extensions?: any;
}

export interface RequestOptions {
  admin?: boolean;
  token?: string;
  /** Asks for `extensions.plan`. */
  plan?: boolean;
}

/** Sends a GraphQL request to the gateway at `url`, which has no path. */
export async function post(
  url: string,
  query: string,
  variables?: object,
  options: RequestOptions = {},
): Promise<Reply> {
  const token = options.admin ? ADMIN_TOKEN : options.token;
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables, ...(options.plan && { extensions: { plan: true } }) }),
  });
  return (await response.json()) as Reply;
}

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;

/** Serves `folder/bering.yaml` on a free loopback port, in this process. */
export async function startGateway(
  folder: string,
  options: { env?: Record<string, string | undefined>; log?: Partial<LogOptions>; port?: number } = {},
) {
  const env = { ...process.env, BERING_ADMIN_TOKEN: ADMIN_TOKEN, ...options.env };
  const config = await readConfig(join(folder, 'bering.yaml'), env);
  const log = { level: 'error', ...options.log } as const;
  const served = await serveConfig(config, { host: '127.0.0.1', port: options.port ?? 0, log });
  const request = (query: string, variables?: object, how?: RequestOptions) => post(served.url, query, variables, how);
  return {
    ...served,
    request,
    /** The reply's data. It throws if there are errors. */
    async data(query: string, variables?: object, how?: RequestOptions) {
      const { data, errors } = await request(query, variables, how);
      if (errors) throw new Error(JSON.stringify(errors));
      return data;
    },
  };
}
