import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { BeringError, messageOf } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import { COMMANDS, type Command, type Commands, type Setting } from './commands.js';

/** In `dataDir`. Only the user who serves can read it, and that user could open the data anyway. */
export const KEY_FILE = 'commands.json';

export interface CommandKey {
  readonly pid: number;
  readonly port: number;
  readonly key: string;
  readonly version: string;
}

/** A line of a reply. */
export type CommandLine = { event: unknown } | { end: true } | { error: { code: string | undefined; message: string } };

/** Lends what is being served, for the length of the work. */
export type Lender = (work: (setting: Omit<Setting, 'deadline'>) => Promise<void>) => Promise<void>;

/** Runs the commands of other processes, on a loopback port of its own. Returns what ends that. */
export async function serveCommands(dataDir: string, version: string, lend: Lender): Promise<() => Promise<void>> {
  const key = randomBytes(24).toString('hex');
  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    const given = Buffer.from(request.headers.authorization ?? '');
    const isLetIn = given.length === key.length && timingSafeEqual(given, Buffer.from(key));
    if (isLetIn && Object.hasOwn(COMMANDS, request.url!.slice(1))) void answer(request, response, lend);
    else response.writeHead(403, { Connection: 'close' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const path = join(dataDir, KEY_FILE);
  const contents: CommandKey = { pid: process.pid, port: (server.address() as AddressInfo).port, key, version };
  try {
    rmSync(path, { force: true });
    writeFileSync(path, JSON.stringify(contents), { mode: 0o600, flag: 'wx' });
  } catch {
    // A full disk must not stop reads. The commands then say that the data is in use.
  }
  return async (): Promise<void> => {
    rmSync(path, { force: true });
    const closed = once(server.close(), 'close');
    server.closeAllConnections();
    await closed;
  };
}

async function answer(request: IncomingMessage, response: ServerResponse, lend: Lender): Promise<void> {
  const deadline = new Deadline();
  response.on('close', () => deadline.cancel());
  const send = (line: CommandLine): void => void response.write(`${JSON.stringify(line)}\n`);
  try {
    const command = COMMANDS[request.url!.slice(1) as keyof Commands] as Command<keyof Commands>;
    const input = (await json(request)) as Commands[keyof Commands]['input'];
    await lend((setting) => command({ ...setting, deadline }, input, (event) => send({ event })));
    send({ end: true });
  } catch (error) {
    send({ error: { code: error instanceof BeringError ? error.code : undefined, message: messageOf(error) } });
  }
  response.end();
}
