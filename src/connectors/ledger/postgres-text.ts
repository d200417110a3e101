import type { SharedText, TextVersion } from '../../store/shared-text.js';
import { readAddress } from '../postgres/address.js';
import { Dialler } from '../postgres/dialler.js';
import type { ServerSettings } from '../sql/index.js';
import { Link } from './link.js';

/** Two replicas that create one table at once would collide. The first number is "beri" in ASCII. */
const SETUP = `
  SELECT pg_advisory_xact_lock(1650815593, 1);
  CREATE TABLE IF NOT EXISTS bering_texts (name text PRIMARY KEY, version bigint NOT NULL, text text NOT NULL)`;

/** A text that replicas share, as a row of `bering_texts` in the database of their journal. It connects when first used. */
export class PostgresText implements SharedText {
  private readonly dialler: Dialler;
  private link: Promise<Link | undefined> = Promise.resolve(undefined);
  private opening: Promise<Link> | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly name: string,
    settings: ServerSettings,
    private readonly timeoutMs: number,
    baseDir: string,
  ) {
    this.dialler = new Dialler(readAddress(settings, baseDir));
  }

  async read(): Promise<TextVersion> {
    const [row] = await this.query<{ version: string; text: string }>(
      'SELECT version, text FROM bering_texts WHERE name = $1',
      [this.name],
    );
    return { version: Number(row?.version ?? 0), text: row && Buffer.from(row.text, 'base64').toString() };
  }

  /** As base64, so that any character fits whatever the database's encoding. */
  async replace(version: number, text: string): Promise<boolean> {
    const replaced = await this.query(
      `INSERT INTO bering_texts AS old VALUES ($1, $2::bigint + 1, $3)
       ON CONFLICT (name) DO UPDATE SET version = excluded.version, text = excluded.text WHERE old.version = $2
       RETURNING version`,
      [this.name, version, Buffer.from(text).toString('base64')],
    );
    return replaced.length > 0;
  }

  async close(): Promise<void> {
    (await this.link)?.close();
  }

  /** Calls that arrive together share one attempt to connect, and then take turns on the connection. */
  private async query<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
    const link = await (this.opening ??= this.reconnect().finally(() => (this.opening = undefined)));
    const rows = this.turn.then(() => link.query<Row>(text, values));
    this.turn = rows.catch(() => undefined);
    return rows;
  }

  private async reconnect(): Promise<Link> {
    const old = await this.link;
    if (old?.isAlive) return old;
    const opened = Link.open(this.dialler, this.timeoutMs);
    this.link = opened.catch(() => undefined);
    await (await opened).query(SETUP);
    return opened;
  }
}
