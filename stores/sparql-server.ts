import type { Server } from './server.js';

/** `url` and `updateUrl` are the settings of a store of kind `sparql`. */
export interface SparqlServer extends Server {
  readonly updateUrl: string;
}

/** Whether the endpoint answers a query. */
export async function answersQueries(url: string): Promise<boolean> {
  const response = await fetch(`${url}?query=${encodeURIComponent('ASK {}')}`);
  await response.arrayBuffer();
  return response.ok;
}
