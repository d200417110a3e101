import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { badInput, hasCode } from '../logic/index.js';
import type { Address } from './arguments.js';
import { readConfig } from '../app/config/index.js';
import { serveConfig, type Served } from '../app/gateway.js';
import { warn } from './output/print.js';
import { defaultDemoFolder, prepareDemo } from '../tools/demo-folder.js';

export interface DemoOptions extends Address {
  readonly dir?: string | undefined;
  /** The URL of a server for the graph. */
  readonly neo4j?: string | undefined;
}

/** Serves the example, and says where. */
export async function startDemo(options: DemoOptions): Promise<Served> {
  if (options.neo4j && process.env['NEO4J_PASSWORD'] === undefined)
    throw badInput('Set NEO4J_PASSWORD, and NEO4J_USER if the user is not neo4j');
  try {
    return await serveFrom(resolve(options.dir ?? defaultDemoFolder(Boolean(options.neo4j))), options);
  } catch (error) {
    if (options.dir || options.neo4j || !hasCode(error, 'STORE_UNAVAILABLE') || !error.details['locked']) throw error;
    warn('Another demo is running, so this one gets a temporary folder, and forgets its changes when it stops.');
    const folder = mkdtempSync(join(tmpdir(), 'bering-demo-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    return serveFrom(folder, options);
  }
}

async function serveFrom(folder: string, { neo4j, host, port }: DemoOptions): Promise<Served> {
  const given = process.env['BERING_ADMIN_TOKEN']?.trim();
  const token = given || randomBytes(18).toString('hex');
  const env = { NEO4J_USER: 'neo4j', ...process.env, ...(neo4j && { NEO4J_URL: neo4j }), BERING_ADMIN_TOKEN: token };
  const config = await readConfig(await prepareDemo(folder, Boolean(neo4j), env), env);
  const served = await serveConfig(config, { host, port, log: { level: 'warn' } });
  served.warnings.forEach(warn);
  const graph = config.stores.some(({ kind }) => kind === 'neo4j')
    ? 'Neo4j'
    : 'an embedded store that stands in for Neo4j, so that no server is needed (see --neo4j)';
  console.log(`The Bering demo: one bibliography in three stores.
  catalog   papers and people, in SQLite
  graph     authorship and citations, in ${graph}
  subjects  the subject tree, in Oxigraph

Console      ${served.url}/
GraphiQL     ${served.url}/graphql
Admin token: ${given ? 'as in BERING_ADMIN_TOKEN' : token}
Files        ${folder}`);
  return served;
}
