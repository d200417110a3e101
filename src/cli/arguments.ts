import { InvalidArgumentError, type Command } from 'commander';
import type { Config } from '../app/config/index.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export function configFileOf(command: Command): string {
  return command.optsWithGlobals<{ config: string }>().config;
}

/** Commands import their work only when they run, so that `--help` is quick. */
export async function configOf(command: Command): Promise<Config> {
  const { readConfig } = await import('../app/config/index.js');
  return readConfig(configFileOf(command));
}

export function withAddress(command: Command): Command {
  return command
    .option('--port <number>', 'the port to listen on; 0 takes any free one', portNumber, 4000)
    .option('--host <address>', 'the address to listen on', '127.0.0.1');
}

function portNumber(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}
