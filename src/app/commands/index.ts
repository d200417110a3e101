import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { linesOf } from '../../connectors/http/index.js';
import { BeringError, badInput, messageOf, type ErrorCode } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import type { Config } from '../config/index.js';
import { isLocked } from '../kept-stores.js';
import { openConfigured } from '../open.js';
import { readTypedSchema } from '../typed-schema.js';
import { VERSION } from '../version.js';
import { COMMANDS, type Commands } from './commands.js';
import { KEY_FILE, type CommandKey, type CommandLine } from './server.js';

export type { QueryResult } from './commands.js';

export interface Listener<Event> {
  onEvent(event: Event): void;
  /** Hears first, if the command goes through the gateway with this process id. */
  onServed?(pid: number): void;
}

/** Runs a command on the config's data, or has the gateway that holds the data run it. */
export async function runCommand<Name extends keyof Commands>(
  config: Config,
  name: Name,
  input: Commands[Name]['input'],
  { onEvent, onServed }: Listener<Commands[Name]['event']>,
): Promise<void> {
  let kb;
  try {
    kb = await openConfigured(config);
  } catch (error) {
    const key = isLocked(error) ? keyIn(config.dataDir) : undefined;
    if (!key) throw error;
    if (key.version !== VERSION)
      throw badInput(`The data is served by Bering ${key.version}, and this is ${VERSION}. Restart the gateway.`);
    onServed?.(key.pid);
    return runThrough(key, name, input, onEvent as (event: unknown) => void);
  }
  const setting = { kb, deadline: new Deadline(), typed: readTypedSchema.bind(undefined, config) };
  await COMMANDS[name](setting, input, onEvent).finally(() => kb.close());
}

/** Undefined unless the process that holds the data wrote it: after a crash, anything may listen there. */
function keyIn(dataDir: string): CommandKey | undefined {
  try {
    const key = JSON.parse(readFileSync(join(dataDir, KEY_FILE), 'utf8')) as CommandKey;
    return String(key.pid) === readFileSync(join(dataDir, 'lock.pid'), 'utf8') ? key : undefined;
  } catch {
    return undefined;
  }
}

async function runThrough(
  { port, key, pid }: CommandKey,
  name: string,
  input: unknown,
  onEvent: (event: unknown) => void,
): Promise<void> {
  const lost = (reason: string): Error =>
    new BeringError(
      'STORE_UNAVAILABLE',
      `The gateway that holds the data (id ${pid}) did not finish the command: ${reason}`,
    );
  try {
    const sent = request({
      host: '127.0.0.1',
      port,
      path: `/${name}`,
      method: 'POST',
      agent: false,
      headers: { authorization: key },
    });
    const [response] = (await once(sent.end(JSON.stringify(input)), 'response')) as [IncomingMessage];
    for await (const lines of linesOf(response.setEncoding('utf8'))) {
      for (const line of lines.map((text) => JSON.parse(text) as CommandLine)) {
        if ('end' in line) return;
        if ('event' in line) onEvent(line.event);
        else throw new BeringError((line.error.code ?? 'STORE_UNAVAILABLE') as ErrorCode, line.error.message);
      }
    }
  } catch (error) {
    throw error instanceof BeringError ? error : lost(messageOf(error));
  }
  throw lost('its reply broke off');
}
