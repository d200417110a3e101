import { after } from 'node:test';
import { ServerMissing, type Server } from '../../stores/server.js';

/**
 * Starts a real server for this test file, and ends it after the file's tests. Call it at the top level:
 *
 *     const { server, skip } = await realServer('Neo4j', startNeo4j);
 *     describe('neo4j', { skip }, () => { ... server.url ... });
 *
 * If its software cannot be had, `skip` is the reason and `server` must not be used. With CI set, that is a failure.
 */
export async function realServer<S extends Server>(name: string, start: () => Promise<S>) {
  try {
    const server = await start();
    after(() => server.stop('SIGKILL'));
    return { server, skip: false as string | false };
  } catch (error) {
    if (!(error instanceof ServerMissing) || process.env['CI']) throw error;
    const skip = `NOT TESTED: no ${name} server can be had here: ${error.message}`;
    console.error(`\n!!! ${skip}\n`);
    return { server: undefined as unknown as S, skip };
  }
}
