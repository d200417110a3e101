import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, freePort, launch, placeFor, runTool, type ServerOptions } from '../server.js';
import type { SparqlServer } from '../sparql-server.js';

/** Starts the Virtuoso that is installed on this machine, with an endpoint that takes updates from anyone. */
export async function startVirtuoso(options: ServerOptions = {}): Promise<SparqlServer> {
  const { folder, port } = await placeFor('virtuoso', options);
  const sqlAddress = `${LOOPBACK}:${await freePort()}`;
  const settings = [
    ...['[Parameters]', `ServerPort = ${sqlAddress}`, 'DisableUnixSocket = 1'],
    ...['[HTTPServer]', `ServerPort = ${LOOPBACK}:${port}`, 'ServerThreads = 10', 'MaxKeepAlives = 10'],
    ...['[SPARQL]', 'ResultSetMaxRows = 10000'],
  ];
  writeFileSync(join(folder, 'virtuoso.ini'), `${settings.join('\n')}\n`);
  const url = `http://${LOOPBACK}:${port}/sparql`;
  const ready = (output: string): boolean => /\d Server online/.test(output);
  const server = await launch(
    { command: 'virtuoso-t', args: ['+foreground', '+configfile', 'virtuoso.ini'], folder, ready },
    { url, updateUrl: url },
  );
  // A new database has the administrator "dba", with that password.
  await runTool('isql-vt', [sqlAddress, 'dba', 'dba', 'exec=GRANT SPARQL_UPDATE TO "SPARQL"']);
  return server;
}
