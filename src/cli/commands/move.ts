import type { Command } from 'commander';
import type { Placement } from '../../tools/move/index.js';
import { configFileOf, configOf } from '../arguments.js';
import { counted } from '../output/print.js';

export function register(program: Command): void {
  program
    .command('move')
    .description('move a predicate to another store, and say so in the config')
    .argument('[predicate]', 'as in DLGP, such as cites or ex:topic')
    .argument('[store]', 'a writable store of the config')
    .option('--recommended', 'make the moves that the last "bering compare" recommended')
    .action(async (predicate: string | undefined, store: string | undefined, _, command: Command): Promise<void> => {
      if (command.opts()['recommended'] ? predicate !== undefined : store === undefined)
        command.error('error: give a predicate and a store, or else --recommended');
      const file = configFileOf(command);
      const config = await configOf(command);
      const { parsePredicate } = await import('../../formats/index.js');
      const { move, readRecommendation } = await import('../../tools/move/index.js');
      const { Progress } = await import('../output/progress.js');
      const placement: Placement =
        predicate === undefined
          ? readRecommendation(config.dataDir)
          : { moves: [{ predicate: parsePredicate(predicate, config.prefixes), store: store! }], newStores: {} };
      if (!placement.moves.length) return console.log('The recommendation is to move nothing.');
      const progress = new Progress();
      await move(file, config, placement, {
        configUpdated: () => console.log(`Updated ${file}.`),
        progress: (name, atoms, total) => total && progress.update(name, atoms, total),
        moved(name, target, atoms): void {
          progress.clear();
          console.log(atoms ? `Moved ${name} to ${target}: ${counted(atoms, 'atom')}.` : `${name} is in ${target}.`);
        },
      }).finally(() => progress.clear());
    });
}
