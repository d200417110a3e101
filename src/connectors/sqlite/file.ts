import { closeSync, existsSync, mkdirSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { BeringError, messageOf, storeUnavailable } from '../../logic/index.js';
import { Deadline, StoreFull, lockForProcess, type StoreOptions } from '../../store/index.js';
import { FORMAT_TABLE, QueryRefused, writeError, type Database, type Session, type Sql } from '../sql/index.js';
import { dialect } from './dialect.js';
import { Handle, compile, openWriter } from './handle.js';
import { lastingFault } from './write-faults.js';
import { WriterThread } from './writer-thread.js';

const BUSY_RETRY_MS = 5;
/** How often the path is looked at, to see whether it still leads to the open file. */
const LOOK_MS = 50;
const WRITER_CACHE_KB = 32 * 1024;
/** From here on, a commit could hold the main thread for longer than a thread takes to start. */
const LARGE_WRITE_ATOMS = 20_000;

/**
 * A SQLite file, used from the main thread. Writes have a connection of their own, so they can give way to other
 * requests between statements without being seen half done. It is opened only by a first write. Large writes go to a thread.
 */
export class SqliteFile implements Database {
  readonly pageRows: number = 4096;
  readonly callCost: number = 15;
  /** The connection of an open transaction on the user's rows. A write joins that, and commits it. */
  joined: Handle | undefined;
  private reading: Handle | undefined;
  private writing: Handle | undefined;
  private readonly thread: WriterThread;
  private unlock: (() => void) | undefined;
  /** Of the open file. A file with managed atoms is never swapped for another, as their ids are cached. */
  private opened: { readonly identity: string | undefined; readonly isManaged: boolean; lookedAt: number } | undefined;
  /** Counts the files that have been open under this path. */
  generation: number = 0;
  /** Hears that the open file has been given up for another. */
  onReplaced: (() => void) | undefined;

  constructor(
    readonly path: string,
    private readonly options: StoreOptions,
  ) {
    this.thread = new WriterThread({ path, timeoutMs: options.timeoutMs }, (error) => this.explainWrite(error));
  }

  get shared(): boolean {
    return !this.unlock;
  }

  get reader(): Handle {
    if (this.opened && performance.now() >= this.opened.lookedAt + LOOK_MS) this.follow();
    if (!this.reading) throw storeUnavailable(this.options.name, 'it is not open');
    return this.reading;
  }

  async open(): Promise<void> {
    await this.attempt(new Deadline(), () => (this.opened ? this.follow() : this.openReader()));
  }

  private openReader(): void {
    const { readOnly, views, name } = this.options;
    if (!existsSync(this.path)) {
      if (readOnly || views.length) throw storeUnavailable(name, `the file ${this.path} does not exist`);
      mkdirSync(dirname(this.path), { recursive: true });
      closeSync(openSync(this.path, 'a'));
    }
    const identity = identityOf(this.path);
    const reader = new Handle(this.path, { readonly: readOnly && hasLog(this.path), timeout: 0 });
    try {
      // Building an automatic index cannot be watched.
      reader.database.exec('PRAGMA query_only = ON; PRAGMA cache_size = -65536; PRAGMA automatic_index = OFF');
      const isEmpty = !reader.database.prepare('SELECT 1 FROM sqlite_schema').get();
      const isManaged = !!reader.database.prepare(dialect.findTable(FORMAT_TABLE)).get();
      if (!readOnly && (isEmpty || isManaged)) this.lock();
      this.opened = { identity, isManaged, lookedAt: performance.now() };
    } catch (error) {
      reader.database.close();
      throw error;
    }
    this.reading = reader;
    this.generation++;
  }

  /** An open file can still be read once it has been replaced or deleted, so the path is what counts. */
  private follow(): void {
    const { opened, path } = this;
    const identity = identityOf(path);
    if (identity === opened!.identity) return void (opened!.lookedAt = performance.now());
    opened!.lookedAt = -Infinity;
    if (identity === undefined) throw storeUnavailable(this.options.name, `the file ${path} does not exist any more`);
    if (opened!.isManaged || this.unlock)
      throw storeUnavailable(this.options.name, `${path} has been replaced. Restart the gateway to open the new file`);
    const old = this.reading!;
    try {
      this.openReader();
    } catch (error) {
      throw isBusy(error) ? error : storeUnavailable(this.options.name, this.explain(error).message);
    }
    old.database.close();
    this.writing?.database.close();
    this.writing = undefined;
    this.onReplaced?.();
  }

  session(deadline: Deadline): Session {
    return this.sessionOn(this.reader, deadline);
  }

  async transaction<T>(work: (session: Session) => Promise<T>, atoms: number): Promise<T> {
    await this.open();
    const deadline = new Deadline();
    await this.attempt(deadline, () => this.lock());
    const { joined } = this;
    if (atoms >= LARGE_WRITE_ATOMS && !joined) return this.thread.transaction(work);
    const open = (): Handle => (this.writing ??= openWriter(this.path, 0, WRITER_CACHE_KB));
    const writer = joined ?? (await this.attempt(deadline, open, 'atoms'));
    const session = this.sessionOn(writer, deadline);
    if (!joined) await session.run(() => 'BEGIN IMMEDIATE');
    try {
      const result = await work(session);
      await this.attempt(deadline, () => writer.database.exec('COMMIT'), joined ? 'rows' : 'atoms');
      return result;
    } finally {
      if (writer.database.inTransaction) writer.database.exec('ROLLBACK');
    }
  }

  /** Runs a short piece of work. While another program has locked the file, waits without holding the thread. */
  async attempt<T>(deadline: Deadline, work: () => T, writes?: 'atoms' | 'rows'): Promise<T> {
    for (let waited = 0; ; waited += BUSY_RETRY_MS) {
      await deadline.pause();
      try {
        return work();
      } catch (error) {
        if (!isBusy(error) || waited >= this.options.timeoutMs)
          throw writes ? this.explainWrite(error, writes === 'rows') : this.explain(error);
      }
      await setTimeout(BUSY_RETRY_MS);
    }
  }

  async close(): Promise<void> {
    await this.thread.close();
    this.reading?.database.close();
    this.writing?.database.close();
    this.unlock?.();
    this.reading = this.writing = this.unlock = this.opened = undefined;
  }

  private sessionOn(handle: Handle, deadline: Deadline): Session {
    return {
      columns: <Columns>(width: number, sql: Sql) =>
        this.attempt(deadline, () => handle.columns(width, compile(sql)) as Columns),
      briefly: (width, sql) =>
        this.attempt(deadline, () => handle.briefly(() => handle.columns(width, compile(sql)) as number[][])),
      run: (sql) => this.attempt(deadline, () => handle.run(compile(sql)), 'atoms'),
    };
  }

  private lock(): void {
    this.unlock ??= lockForProcess(`${realpathSync(this.path)}.lock`, `Store "${this.options.name}" (${this.path})`);
  }

  explainWrite(error: unknown, isUsers: boolean = false): Error {
    const fault = lastingFault(codeOf(error), error);
    return fault ? writeError(this.options.name, fault, isUsers) : this.explain(error);
  }

  explain(error: unknown): Error {
    if (error instanceof BeringError || error instanceof QueryRefused) return error;
    const { name } = this.options;
    const code = codeOf(error);
    if (/^SQLITE_(?:CORRUPT|NOTADB)/.test(code))
      return new BeringError('DATA_DAMAGED', `Store "${name}" cannot read ${this.path}: ${messageOf(error)}`, {
        store: name,
      });
    if (/^(?:SQLITE_FULL|SQLITE_IOERR_(?:WRITE|SHMSIZE)|ENOSPC)/.test(code))
      return new StoreFull(name, `${this.path} cannot grow; the disk may be full (${messageOf(error)})`);
    if (
      /^SQLITE_(?:READONLY_(?:DIRECTORY|CANTINIT|CANTLOCK|RECOVERY)|CANTOPEN)/.test(code) &&
      !this.reading &&
      isInWalMode(this.path)
    )
      return storeUnavailable(
        name,
        `${this.path} is in WAL mode, so even a reader must make files beside it, and its folder cannot be written. ` +
          'Let this user write to the folder, or run "PRAGMA journal_mode = DELETE" on the file once',
      );
    return storeUnavailable(name, `${this.path}: ${messageOf(error)}`);
  }
}

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code);
}

function identityOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev} ${stats.ino}`;
}

/** Only for a file that could not be opened, as closing any file drops this process's locks on it. */
function isInWalMode(path: string): boolean {
  try {
    const [file, header] = [openSync(path, 'r'), Buffer.alloc(20)];
    readSync(file, header);
    closeSync(file);
    return header[18] === 2;
  } catch {
    return false;
  }
}

function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/**
 * A read-only connection to an idle file in WAL mode would leave `-wal` and `-shm` files beside it for good, where a
 * writable one that only queries takes them away again. But a writable one would finish a log that is already there.
 */
function hasLog(path: string): boolean {
  return ['-wal', '-journal'].some((ending) => existsSync(realpathSync(path) + ending));
}
