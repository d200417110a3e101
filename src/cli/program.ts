import { Command, CommanderError } from 'commander';
import { messageOf } from '../logic/errors.js';
import * as backup from './commands/backup.js';
import * as check from './commands/check.js';
import * as compare from './commands/compare.js';
import * as demo from './commands/demo.js';
import * as exportAtoms from './commands/export.js';
import * as init from './commands/init.js';
import * as load from './commands/load.js';
import * as move from './commands/move.js';
import * as pending from './commands/pending.js';
import * as query from './commands/query.js';
import * as restore from './commands/restore.js';
import * as serve from './commands/serve.js';
import { VERSION } from '../app/version.js';

const COMMANDS = [demo, init, serve, load, query, exportAtoms, check, pending, compare, move, backup, restore];
const WRONG_USAGE = 2;

const program = new Command('bering')
  .description('One GraphQL API over facts that live in many databases.')
  .version(VERSION)
  .option('--config <file>', 'the config', 'bering.yaml')
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();
for (const { register } of COMMANDS) register(program);

process.stdout.on('error', (error: NodeJS.ErrnoException): void => {
  // A reader such as `head` has all that it wants.
  if (error.code === 'EPIPE') process.exit(0);
  console.error(`Error: Cannot write the output: ${error.message}`);
  process.exit(1);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && WRONG_USAGE;
  else {
    console.error(process.env['BERING_DEBUG'] ? error : `Error: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
