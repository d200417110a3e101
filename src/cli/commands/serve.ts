import type { Command } from 'commander';
import { configOf, withAddress, type Address } from '../arguments.js';
import { warn } from '../output/print.js';
import { stopRequested } from '../signals.js';

export function register(program: Command): void {
  withAddress(program.command('serve').description('serve the GraphQL API and the console')).action(
    async (address: Address, command: Command): Promise<void> => {
      const config = await configOf(command);
      const { serveConfig } = await import('../../app/gateway.js');
      const served = await serveConfig(config, address);
      const stopped = stopRequested();
      served.warnings.forEach(warn);
      const { adminToken, roles } = config.access;
      if (!adminToken && ![...(roles?.values() ?? [])].some(({ admin }) => admin))
        console.error('Mutations are off. Set BERING_ADMIN_TOKEN to allow them.');
      console.log(`Serving ${served.url}/graphql, and the console at ${served.url}/`);
      await stopped;
      await served.close();
    },
  );
}
