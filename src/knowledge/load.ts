import { createHash } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import type { Federation } from '../federation/index.js';
import { formatOf, isTable, readFile, type ReadOptions } from '../formats/index.js';
import { BeringError, atomText, badInput, messageOf, type Atom } from '../logic/index.js';
import { freshScope } from './atom-input.js';
import { LoadBuffer } from './load-buffer.js';
import { SkippedStatements } from './skipped-statements.js';

export type FileOptions = Pick<
  ReadOptions,
  | 'predicate'
  | 'base'
  | 'graphs'
  | 'strict'
  | 'encoding'
  | 'delimiter'
  | 'decimal'
  | 'types'
  | 'header'
  | 'missing'
  | 'sheet'
>;

export interface LoadOptions extends Omit<FileOptions, 'predicate'> {
  /** The predicate of a table's rows, as in DLGP. */
  readonly predicate?: string | undefined;
  readonly onProgress?: ((file: string, bytesRead: number, bytesTotal: number) => void) | undefined;
  /** Hears of each file as it is finished. */
  readonly onLoaded?: ((report: LoadReport) => void) | undefined;
}

export interface LoadReport {
  readonly file: string;
  /** The file's first `read` atoms are in their stores. */
  read: number;
  /** Of those, how many were new, by store. */
  readonly added: Record<string, number>;
  readonly warnings: string[];
}

/** Streams files into their stores. If it fails, the error says what was stored, and `details.stored` lists it. */
export async function loadFiles(
  files: readonly string[],
  options: Omit<LoadOptions, 'predicate'>,
  reading: ReadOptions,
  federation: Federation,
): Promise<LoadReport[]> {
  for (const file of files) await requireLoadable(file, reading);
  const reports: LoadReport[] = [];
  for (const file of files) {
    const report: LoadReport = { file, read: 0, added: Object.create(null), warnings: [] };
    const buffer = new LoadBuffer(federation, report);
    const onProgress = (read: number, total: number): void => options.onProgress?.(file, read, total);
    try {
      await loadFile(file, { ...reading, onProgress }, buffer, report);
    } catch (error) {
      await buffer.settle();
      throw failure(error, reports, report, files.length - reports.length - 1);
    }
    reports.push(report);
    options.onLoaded?.(report);
  }
  return reports;
}

export function addedIn({ added }: LoadReport): number {
  return Object.values(added).reduce((sum, count) => sum + count, 0);
}

async function requireLoadable(file: string, { predicate }: ReadOptions): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw badInput(`${file} ${found ? 'is not a file' : 'does not exist'}. Nothing was stored.`);
  if (isTable(formatOf(file)) && predicate === undefined)
    throw badInput(`${file} is a table. Name the predicate of its rows, as in --predicate NAME. Nothing was stored.`);
}

/**
 * Atoms are stored as they are read, until one holds an unknown. Its id must be the same when the file is loaded again,
 * and differ for any other file. So the rest is first only checked, and the ids come from the file's path and those atoms.
 */
async function loadFile(file: string, options: ReadOptions, buffer: LoadBuffer, report: LoadReport): Promise<void> {
  const skipped = new SkippedStatements(file, report.warnings);
  const trial = freshScope();
  const mark = `_:${trial}`;
  const hasUnknown = ({ terms }: Atom): boolean => terms.some((term) => term.startsWith(mark));
  const digest = createHash('sha256').update(await realpath(file));
  let taken = 0;
  let isStoring = true;
  for await (const statements of readFile(file, { ...options, ...skipped.listeners, scope: trial })) {
    const atoms = skipped.factsOf(statements);
    const withUnknowns = atoms.filter(hasUnknown);
    for (const atom of withUnknowns) digest.update(`\n${atomText(atom).replaceAll(mark, '_:')}`);
    isStoring &&= !withUnknowns.length;
    if (!isStoring) continue;
    taken += atoms.length;
    await buffer.add(atoms);
  }
  skipped.report();
  if (!isStoring) {
    const scope = `f${digest.digest('hex').slice(0, 16)}`;
    for await (const statements of readFile(file, { ...options, scope })) {
      const atoms = statements.flatMap((statement) => (statement.kind === 'facts' ? statement.atoms : []));
      await buffer.add(atoms.slice(taken));
      taken = Math.max(0, taken - atoms.length);
    }
  }
  await buffer.finish();
}

function failure(error: unknown, whole: readonly LoadReport[], part: LoadReport, unread: number): BeringError {
  const stores = Object.entries(part.added).map(([store, count]) => `${count} in ${store}`);
  const lines = [
    messageOf(error),
    ...whole.map((report) => `Stored from ${report.file}: all ${report.read} atoms (${addedIn(report)} new).`),
    part.read || addedIn(part)
      ? `Stored from ${part.file}: its first ${part.read} atoms; new atoms: ${stores.join(', ') || 'none'}.`
      : `Nothing was stored from ${part.file}.`,
    ...(unread ? [`The ${unread === 1 ? 'file after it was' : `${unread} files after it were`} not read.`] : []),
    ...(whole.length || stores.length ? ['Loading the same files again duplicates nothing.'] : []),
  ];
  const { code, details } = error instanceof BeringError ? error : { code: 'BAD_INPUT' as const, details: {} };
  return new BeringError(code, lines.join('\n'), { ...details, stored: [...whole, part] });
}
