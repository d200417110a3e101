import { createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { createGzip } from 'node:zlib';
import { readBackup, type BackupSummary } from '../knowledge/index.js';
import { badInput, hasCode, messageOf } from '../logic/index.js';
import { syncFolder } from '../store/index.js';
import type { Config } from '../app/config/index.js';
import { withKnowledgeBase } from '../app/open.js';
import { counted } from '../logic/counted.js';
import { servingAddress } from '../app/serving-address.js';

/** Reads the stores itself, or asks the gateway that has them open. */
export async function backUpConfigured(config: Config, file: string): Promise<BackupSummary> {
  try {
    return await withKnowledgeBase(config, (kb) => save(kb.backup(), file));
  } catch (error) {
    const url =
      hasCode(error, 'STORE_UNAVAILABLE') && error.details['locked'] ? servingAddress(config.dataDir) : undefined;
    if (url === undefined) throw error;
    const adminRole = [...(config.access.roles?.values() ?? [])].find(({ admin, token }) => admin && token);
    return backUpGateway(url, file, config.access.adminToken ?? adminRole?.token);
  }
}

export async function backUpGateway(
  url: string,
  file: string,
  token: string | undefined = process.env['BERING_ADMIN_TOKEN']?.trim(),
): Promise<BackupSummary> {
  const address = URL.canParse(url) ? new URL(url) : undefined;
  if (!address || !/^https?:$/.test(address.protocol) || address.username || address.password)
    throw badInput('--url takes the address of a gateway, such as http://127.0.0.1:4000');
  if (!token)
    throw badInput(`To take a backup from the gateway at ${address.origin}, set BERING_ADMIN_TOKEN to its token`);
  address.pathname = address.pathname.replace(/(\/graphql)?\/?$/, '/backup');
  const fail = (reason: string): Error => badInput(`The gateway at ${address.origin} gave no backup: ${reason}`);
  const failWith = (error: unknown): never => {
    throw fail(messageOf((error as Error).cause ?? error));
  };
  const response = await fetch(address, { headers: { authorization: `Bearer ${token}` }, redirect: 'error' }).catch(
    failWith,
  );
  if (!response.ok) {
    const reply = (await response.json().catch(() => undefined)) as { errors?: { message?: string }[] } | undefined;
    throw fail(reply?.errors?.[0]?.message ?? `HTTP status ${response.status}`);
  }
  async function* body(): AsyncIterable<Uint8Array> {
    try {
      yield* Readable.fromWeb(response.body as ReadableStream<Uint8Array>);
    } catch {
      throw fail('its reply broke off. Its log has the cause.');
    }
  }
  return save(body(), file);
}

export function describeBackup({ atoms, rules, dashboards = [] }: BackupSummary): string {
  const total = [...atoms.values()].reduce((sum, count) => sum + count, 0);
  const stores = [...atoms].map(([store, count]) => `${count.toLocaleString('en')} in ${store}`).join(', ');
  const boards = dashboards.length ? `, ${counted(dashboards.length, 'dashboard')}` : '';
  return `${counted(total, 'atom')}${stores && ` (${stores})`}${boards} and ${counted(rules.length, 'added rule')}`;
}

/** The file gets its name only once it is on the disk and has been read back. */
async function save(lines: AsyncIterable<string | Uint8Array>, file: string): Promise<BackupSummary> {
  const folder = dirname(resolve(file));
  const draft = `${file}.${process.pid}.part`;
  try {
    if (existsSync(file)) await requireBackup(file);
    await pipeline(lines, createGzip({ level: 1 }), createWriteStream(draft, { mode: 0o600, flush: true }));
    const summary = await readBackup(draft, undefined, 'What was written');
    renameSync(draft, file);
    syncFolder(folder);
    return summary;
  } catch (error) {
    rmSync(draft, { force: true });
    throw (error as NodeJS.ErrnoException).syscall ? badInput(`${file} cannot be written: ${messageOf(error)}`) : error;
  }
}

/** A slip of the hand must not put a backup in place of a database or a config. */
async function requireBackup(file: string): Promise<void> {
  const enough = new Error();
  await readBackup(file, () => Promise.reject(enough)).catch((error: unknown) => {
    if (hasCode(error, 'BAD_INPUT')) throw badInput(`${error.message}, so it was not replaced`);
  });
}
