import { join } from 'node:path';
import { LOOPBACK, cached, isListening, launch, placeFor, runTool, type ServerOptions } from '../server.js';
import type { SparqlServer } from '../sparql-server.js';

const VERSION = '0.5.*';

/** Starts the Oxigraph server, whose binary comes in a Python package. */
export async function startOxigraph(options: ServerOptions = {}): Promise<SparqlServer> {
  const installed = await cached(`oxigraph-${VERSION.replace('.*', '')}`, (target: string): Promise<string> =>
    runTool('python3', [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--only-binary=:all:',
      '--target',
      target,
      `oxigraph==${VERSION}`,
    ]),
  );
  const { folder, port } = await placeFor('oxigraph', options);
  const address = `${LOOPBACK}:${port}`;
  return launch(
    {
      command: join(installed, 'bin', 'oxigraph'),
      args: ['serve', '--bind', address, '--location', join(folder, 'data')],
      folder,
      ready: (): Promise<boolean> => isListening(port),
    },
    { url: `http://${address}/query`, updateUrl: `http://${address}/update` },
  );
}
