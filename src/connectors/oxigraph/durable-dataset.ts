import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Deadline, RecordLog, syncFolder } from '../../store/index.js';
import { apply, contentsOf, type Change } from './changes.js';
import { Dataset } from './dataset.js';
import { decodeLog, type LoggedTable } from './decoded-log.js';

const FORMAT = 'bering-oxigraph 1';
const LOG = 'atoms.log';
const DRAFT = 'snapshot.log';
/** Oxigraph takes in a shorter log within about a second. */
const LONG_LOG_BYTES = 2 * 1024 * 1024;

/** A dataset and the log that rebuilds it. Each record is one write: a line of JSON for each of its changes. */
export class DurableDataset {
  private constructor(
    private readonly folder: string,
    private readonly cacheBytes: number,
    private log: RecordLog,
    /** A snapshot replaces it. Readers that began before go on with the old one. */
    public dataset: Dataset,
  ) {}

  /** `onDecoded` hears what a long log holds, well before Oxigraph has it. `pace` may slow the loading, or end it. */
  static async open(
    folder: string,
    cacheBytes: number,
    onDecoded: (tables: ReadonlyMap<string, LoggedTable>) => void,
    pace: Deadline,
  ): Promise<DurableDataset> {
    rmSync(join(folder, DRAFT), { force: true });
    const records: Buffer[] = [];
    const log = RecordLog.open(join(folder, LOG), FORMAT, (record) => records.push(record));
    function* changes(): Generator<Change> {
      for (const record of records) yield* changesIn(record);
    }
    try {
      const tables = await decodeLog(changes(), cacheBytes, new Deadline());
      if (log.bytes > LONG_LOG_BYTES) onDecoded(tables);
      const dataset = new Dataset();
      for (const change of changes()) await apply(dataset, change, pace);
      dataset.cache.limitTo(cacheBytes);
      for (const { predicate, decoded } of tables.values())
        if (decoded) dataset.cache.adopt(dataset.tableOf(predicate)!, decoded);
      return new DurableDataset(folder, cacheBytes, log, dataset);
    } catch (error) {
      log.close();
      throw error;
    }
  }

  async commit(changes: readonly Change[], pace: Deadline): Promise<void> {
    if (changes.length === 0) return;
    this.log.append(await recordOf(changes, pace));
    for (const change of changes) await apply(this.dataset, change, pace);
  }

  /** Copies the atoms into a new log and a new dataset, which frees what removed atoms took in both. */
  async snapshot(pace: Deadline): Promise<void> {
    const draft = join(this.folder, DRAFT);
    const copy = new DurableDataset(
      this.folder,
      this.cacheBytes,
      RecordLog.open(draft, FORMAT, () => undefined),
      new Dataset(),
    );
    try {
      for (const changes of contentsOf(this.dataset)) {
        await pace.pause();
        await copy.commit(changes, pace);
      }
      renameSync(draft, join(this.folder, LOG));
    } catch (error) {
      copy.close();
      rmSync(draft, { force: true });
      throw error;
    }
    copy.dataset.cache.limitTo(this.cacheBytes);
    this.close();
    this.log = copy.log;
    this.dataset = copy.dataset;
    syncFolder(this.folder);
  }

  close(): void {
    this.dataset.cache.limitTo(0);
    this.log.close();
  }
}

async function recordOf(changes: readonly Change[], pace: Deadline): Promise<Buffer> {
  const lines: Buffer[] = [];
  for (const { kind, predicate, size, columns } of changes) {
    lines.push(Buffer.from(`${JSON.stringify({ kind, predicate, size, columns })}\n`));
    await pace.pause();
  }
  return Buffer.concat(lines);
}

function* changesIn(record: Buffer): Generator<Change> {
  for (let start = 0; start < record.length;) {
    const end = record.indexOf('\n', start);
    yield JSON.parse(record.toString('utf8', start, end)) as Change;
    start = end + 1;
  }
}
