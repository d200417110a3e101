import type { Command } from 'commander';
import { messageOf } from '../../logic/errors.js';
import { configFileOf, withAddress, type Address } from '../arguments.js';
import { warn } from '../output/print.js';
import { stopRequested } from '../signals.js';

export function register(program: Command): void {
  withAddress(program.command('serve').description('serve the GraphQL API and the console'))
    .option('--watch', 'reload whenever the config or one of its files changes, as on SIGHUP')
    .action(async ({ watch = false, ...address }: Address & { watch?: boolean }, command: Command): Promise<void> => {
      const { Reloader } = await import('../../app/reloader.js');
      const { ServiceLost, serveConfig } = await import('../../app/gateway.js');
      let fail!: (error: unknown) => void;
      const lost = new Promise<never>((_, reject) => (fail = reject));
      const reloader = new Reloader(configFileOf(command), watch, {
        onReloaded({ warnings }): void {
          warnings.forEach(warn);
          console.log('Reloaded.');
        },
        onRefused(error): void {
          if (error instanceof ServiceLost) fail(error);
          else console.error(`Error: ${messageOf(error)}\nNot reloaded: what was served before is still served.`);
        },
      });
      process.on('SIGHUP', () => reloader.request());
      let allowsMutations = false;
      try {
        const served = await reloader.start((config) => {
          const { adminToken, roles } = config.access;
          allowsMutations = !!adminToken || [...(roles?.values() ?? [])].some(({ admin }) => admin);
          return serveConfig(config, address);
        });
        const stopped = stopRequested();
        served.warnings.forEach(warn);
        if (!allowsMutations) console.error('Mutations are off. Set BERING_ADMIN_TOKEN to allow them.');
        console.log(`Serving ${served.url}/graphql, and the console at ${served.url}/`);
        await Promise.race([stopped, lost]).finally(() => {
          reloader.close();
          return served.close();
        });
      } finally {
        reloader.close();
      }
    });
}
