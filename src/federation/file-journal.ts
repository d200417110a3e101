import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { badInput, messageOf, storeUnavailable } from '../logic/index.js';
import { RecordLog, syncFolder } from '../store/index.js';
import { RESTORE_UNFINISHED, entriesIn, type Journal, type JournalEntry, type JournalListener } from './journal.js';

const [FORMAT_1, FORMAT] = ['bering-journal 1', 'bering-journal 2'];
/** While one change stays, the records of those that come and go are dropped once they are this large. */
const WASTE_BYTES = 4 * 1024 * 1024;

/** One record of the log. */
interface Step {
  readonly begun?: JournalEntry | undefined;
  readonly ended?: string | undefined;
}

export function hasUnfinishedRestore(dataDir: string): boolean {
  return existsSync(join(dataDir, 'restoring'));
}

export function hasUnfinishedChange(dataDir: string): boolean {
  const path = join(dataDir, 'journal');
  if (!existsSync(path)) return false;
  const { log, entries } = openLog(path);
  log.close();
  return entries.size > 0;
}

/** The name under which a user's database keeps the commit marker of this data folder. */
export function journalId(dataDir: string): string {
  const [path, format] = [join(dataDir, 'journal-id'), 'bering-journal-id 1'];
  let id = randomUUID() as string;
  if (existsSync(path)) RecordLog.open(path, format, (record) => (id = record.toString())).close();
  else RecordLog.replace(path, format, [Buffer.from(id)]);
  return id;
}

/** The journal of a gateway that runs alone. */
export function openFileJournal(dataDir: string, forRestore: boolean): Journal {
  if (hasUnfinishedRestore(dataDir) && !forRestore) throw badInput(RESTORE_UNFINISHED);
  return new FileJournal(dataDir);
}

class FileJournal implements Journal {
  readonly isShared: boolean = false;
  private readonly path: string;
  private log: RecordLog;
  private readonly entries: Map<string, JournalEntry>;
  private compactAt: number = WASTE_BYTES;

  constructor(private readonly dataDir: string) {
    this.path = join(dataDir, 'journal');
    ({ log: this.log, entries: this.entries } = openLog(this.path));
  }

  get isRestoring(): boolean {
    return hasUnfinishedRestore(this.dataDir);
  }

  open(listener: JournalListener): Promise<void> {
    return listener.follow([...this.entries.values()], Infinity);
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return work();
  }

  async record(begun: JournalEntry | undefined, ended?: JournalEntry): Promise<void> {
    try {
      if (!begun && this.entries.size === 1) this.log.clear();
      else {
        if (this.entries.size && !ended && this.log.bytes > this.compactAt) this.compact();
        this.log.append(recordOf({ begun, ended: ended?.id }));
      }
    } catch (error) {
      throw storeUnavailable('journal', messageOf(error));
    }
    take(this.entries, { begun, ended: ended?.id });
  }

  async announce(): Promise<void> {}

  /** The lock on the data folder keeps every other process out. */
  async fence(): Promise<void> {}

  async markRestoring(isRestoring: boolean): Promise<void> {
    const path = join(this.dataDir, 'restoring');
    if (isRestoring) return RecordLog.replace(path, 'bering-restoring 1', []);
    rmSync(path, { force: true });
    syncFolder(this.dataDir);
  }

  async close(): Promise<void> {
    this.log.close();
  }

  private compact(): void {
    rewrite(this.path, [...this.entries.values()]);
    this.log.close();
    this.log = RecordLog.open(this.path, FORMAT, () => undefined);
    this.compactAt = 2 * this.log.bytes + WASTE_BYTES;
  }
}

function openLog(path: string): { log: RecordLog; entries: Map<string, JournalEntry> } {
  if (existsSync(path) && startsWith(path, `${FORMAT_1}\n`)) {
    let left: JournalEntry[] = [];
    RecordLog.open(path, FORMAT_1, (record) => (left = entriesIn(record.toString()))).close();
    rewrite(path, left);
  }
  const entries = new Map<string, JournalEntry>();
  const log = RecordLog.open(path, FORMAT, (record) => take(entries, JSON.parse(record.toString()) as Step));
  return { log, entries };
}

function take(entries: Map<string, JournalEntry>, { begun, ended }: Step): void {
  if (ended !== undefined) entries.delete(ended);
  if (begun) entries.set(begun.id, begun);
}

function rewrite(path: string, entries: readonly JournalEntry[]): void {
  RecordLog.replace(
    path,
    FORMAT,
    entries.map((begun) => recordOf({ begun })),
  );
}

function recordOf(step: Step): Buffer {
  return Buffer.from(JSON.stringify(step));
}

function startsWith(path: string, text: string): boolean {
  const [descriptor, start] = [openSync(path, 'r'), Buffer.alloc(text.length)];
  try {
    readSync(descriptor, start);
    return start.toString() === text;
  } finally {
    closeSync(descriptor);
  }
}
