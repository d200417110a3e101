import { randomUUID } from 'node:crypto';
import { BeringError, badInput } from '../../logic/index.js';
import type { Ledger, LedgerEdit, LedgerPage } from '../../store/index.js';
import { readAddress } from '../postgres/address.js';
import { Dialler } from '../postgres/dialler.js';
import type { ServerSettings } from '../sql/index.js';
import { Link, unavailable } from './link.js';

/** Format 1 held a single change, and knew nothing of the replicas' configs. */
const FORMAT = 2;
const CHANNEL = 'bering_journal';
/** "beri" in ASCII, and a number for each lock. Advisory locks are apart for each database. */
const [SETUP_LOCK, WRITE_LOCK] = ['1650815593, 1', '1650815593, 2'];

const SETUP = `
  SELECT pg_advisory_xact_lock(${SETUP_LOCK});
  CREATE TABLE IF NOT EXISTS bering_journal (
    format integer PRIMARY KEY, step bigint NOT NULL, change text,
    rules text NOT NULL, rules_step bigint NOT NULL, restoring boolean NOT NULL);
  CREATE TABLE IF NOT EXISTS bering_replicas (id uuid PRIMARY KEY, step bigint NOT NULL, lease_end timestamptz NOT NULL,
    config text);
  DO $$ BEGIN IF EXISTS (SELECT FROM bering_journal WHERE format = 1) THEN
    ALTER TABLE bering_replicas ADD COLUMN IF NOT EXISTS config text; END IF; END $$;
  INSERT INTO bering_journal SELECT ${FORMAT}, 0, NULL, '[]', 0, false WHERE NOT EXISTS (SELECT FROM bering_journal);
  DELETE FROM bering_replicas WHERE lease_end < now() - interval '1 hour'`;

interface PageRow {
  readonly format: number;
  readonly step: string;
  readonly change: string | null;
  readonly rules: string | null;
  readonly restoring: boolean;
}

/** The ledger as one row of `bering_journal`, with a row of `bering_replicas` for each lease. */
export class PostgresLedger implements Ledger {
  private readonly id: string = randomUUID();
  private readonly dialler: Dialler;
  /** Leases are renewed on one connection while the other waits for the lock. */
  private following: Link | undefined;
  private writing: Link | undefined;
  private listener: (() => void) | undefined;
  /** The rules as of a step, so that they travel only when they change. */
  private known: { step: number; rules: string } = { step: -1, rules: '[]' };

  constructor(
    settings: ServerSettings,
    private readonly timeoutMs: number,
    baseDir: string = '.',
    /** A digest of each part of the config that all replicas must share, by its name. */
    private readonly config: Readonly<Record<string, string>> = {},
  ) {
    this.dialler = new Dialler(readAddress(settings, baseDir));
  }

  async renew(step: number, leaseMs: number): Promise<LedgerPage | undefined> {
    const link = this.following?.isAlive ? this.following : await this.follow();
    // The lease is committed before the page is read: a writer then sees the lease, or this replica sees its step.
    const renewed = await link.query(
      `UPDATE bering_replicas SET step = $2, lease_end = clock_timestamp() + $3 * interval '1 millisecond'
       WHERE id = $1 AND lease_end > clock_timestamp() RETURNING 1`,
      [this.id, step, leaseMs],
    );
    if (!renewed.length) await this.join(link, step, leaseMs);
    const [row] = await link.query<PageRow>(
      `SELECT format, step, change, restoring, CASE WHEN rules_step > $2 OR step < $2 THEN rules END AS rules
       FROM bering_journal WHERE step <> $1`,
      [step, this.known.step],
    );
    if (!row) return undefined;
    if (row.format !== FORMAT)
      throw new BeringError(
        'DATA_DAMAGED',
        `The replicas' journal has format ${row.format}; this release reads ${FORMAT}`,
      );
    this.known = { step: Number(row.step), rules: row.rules ?? this.known.rules };
    return { ...this.known, change: row.change, restoring: row.restoring };
  }

  listen(listener: () => void): void {
    this.listener = listener;
  }

  async lock(): Promise<void> {
    if (!this.writing?.isAlive) this.writing = await Link.open(this.dialler, this.timeoutMs);
    await this.writing.query(`SELECT pg_advisory_lock(${WRITE_LOCK})`);
  }

  async unlock(): Promise<void> {
    // A failure closes the connection, which frees the lock too.
    await this.writing?.query(`SELECT pg_advisory_unlock(${WRITE_LOCK})`).catch(() => undefined);
  }

  async edit(step: number, { change, rules, restoring }: LedgerEdit): Promise<void> {
    const edited = await this.writing!.query(
      `UPDATE bering_journal SET step = step + 1, change = CASE WHEN $2 THEN $3 ELSE change END,
         rules = coalesce($4, rules), rules_step = CASE WHEN $4 IS NULL THEN rules_step ELSE step + 1 END,
         restoring = coalesce($5, restoring)
       WHERE step = $1 RETURNING pg_notify('${CHANNEL}', $6)`,
      [step, change !== undefined, change, rules, restoring, this.id],
    );
    if (!edited.length) throw unavailable('another replica has taken over the writing');
  }

  async isAwaited(step: number): Promise<boolean> {
    const behind = await this.writing!.query(
      'SELECT FROM bering_replicas WHERE id <> $1 AND step < $2 AND lease_end > clock_timestamp() LIMIT 1',
      [this.id, step],
    );
    return behind.length > 0;
  }

  async close(): Promise<void> {
    // Should this fail, the lease runs out by itself.
    await this.following?.query('DELETE FROM bering_replicas WHERE id = $1', [this.id]).catch(() => undefined);
    this.following?.close();
    this.writing?.close();
  }

  /** Takes a new lease, unless a replica that is alive has another config. */
  private async join(link: Link, step: number, leaseMs: number): Promise<void> {
    await link.query(`BEGIN; SELECT pg_advisory_xact_lock(${SETUP_LOCK})`);
    const config = JSON.stringify(this.config);
    const [other] = await link.query<{ config: string | null }>(
      'SELECT config FROM bering_replicas WHERE id <> $1 AND lease_end > clock_timestamp() AND config IS DISTINCT FROM $2',
      [this.id, config],
    );
    if (other) {
      await link.query('ROLLBACK');
      throw disagreement(this.config, other.config);
    }
    await link.query(
      `INSERT INTO bering_replicas VALUES ($1, $2, clock_timestamp() + $3 * interval '1 millisecond', $4)
       ON CONFLICT (id) DO UPDATE SET step = excluded.step, lease_end = excluded.lease_end`,
      [this.id, step, leaseMs, config],
    );
    await link.query(`UPDATE bering_journal SET format = ${FORMAT} WHERE format = 1; COMMIT`);
  }

  private async follow(): Promise<Link> {
    const link = await Link.open(this.dialler, this.timeoutMs);
    link.client.on('notification', ({ payload }) => payload !== this.id && this.listener?.());
    await link.query(SETUP);
    await link.query(`LISTEN ${CHANNEL}`);
    return (this.following = link);
  }
}

function disagreement(own: Readonly<Record<string, string>>, json: string | null): BeringError {
  const remedy = 'Stop the others first. One that was killed counts until its lease ends.';
  if (json === null) return badInput(`A replica of an earlier release is running. ${remedy}`);
  const other = JSON.parse(json) as Record<string, string>;
  const parts = Object.keys({ ...own, ...other }).filter((part) => own[part] !== other[part]);
  return badInput(`A running replica has another config. It differs in: ${parts.join(', ')}. ${remedy}`);
}
