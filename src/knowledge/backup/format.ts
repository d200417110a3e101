import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { z } from 'zod';
import { BeringError, badInput, messageOf } from '../../logic/index.js';
import type { AtomBatch } from '../../store/index.js';
import { storedDashboard } from '../dashboards/index.js';

// A backup is lines of JSON, gzipped: a head, then parts, then the number of parts. The checksum is gzip's.

const FORMAT = 'bering-backup';
const VERSION = 1;
const PART_CHARACTERS = 4 * 1024 * 1024;

const mark = z.object({ format: z.literal(FORMAT), version: z.number() });
const head = z.object({
  made: z.string(),
  /** Those that mutations added, as DLGP. */
  rules: z.array(z.string()),
  /** The gateway's id among its peers. */
  identity: z.string().optional(),
  dashboards: z.array(storedDashboard).optional(),
});
const part = z
  .object({
    /** The journal's change comes last, as `add` and `remove`. */
    kind: z.enum(['held', 'add', 'remove']),
    store: z.string(),
    predicate: z.object({ name: z.string(), arity: z.number() }),
    size: z.number().int().positive(),
    columns: z.array(z.array(z.string())),
  })
  .refine(
    ({ predicate, size, columns }) => columns.length === predicate.arity && columns.every((c) => c.length === size),
  );
const end = z.object({ parts: z.number() });

export type Head = z.output<typeof head>;

export interface Part extends AtomBatch {
  readonly kind: 'held' | 'add' | 'remove';
  readonly store: string;
}

export interface BackupSummary extends Head {
  /** By store, with the journal's change made. */
  readonly atoms: ReadonlyMap<string, number>;
}

export async function* backupLines(start: Head, parts: AsyncIterable<Part>): AsyncIterable<string> {
  yield line({ format: FORMAT, version: VERSION, ...start });
  let count = 0;
  for await (const { kind, store, predicate, size, columns } of parts) {
    for (let from = 0, to = 0; from < size; from = to, count++) {
      for (let characters = 0; to < size && characters < PART_CHARACTERS; to++)
        for (const column of columns) characters += column[to]!.length;
      yield line({ kind, store, predicate, size: to - from, columns: columns.map((column) => column.slice(from, to)) });
    }
  }
  yield line({ parts: count });
}

/** Reads the whole file, and throws unless it is a complete backup. `name` is what errors call it. */
export async function readBackup(
  file: string,
  onPart?: (part: Part) => void | Promise<void>,
  name: string = file,
): Promise<BackupSummary> {
  const damaged = (reason: string): BeringError => new BeringError('DATA_DAMAGED', `${name} is damaged: ${reason}`);
  const atoms = new Map<string, number>();
  let start: Head | undefined;
  let count = 0;
  let isWhole = false;
  for await (const value of valuesIn(file, name, damaged)) {
    if (!start) {
      start = headOf(value, name, damaged);
      continue;
    }
    const found = part.safeParse(value).data;
    if (isWhole || !(found || end.safeParse(value).data?.parts === count))
      throw damaged(`line ${count + 2 + Number(isWhole)} is not what belongs there`);
    isWhole = !found;
    if (!found) continue;
    count++;
    atoms.set(found.store, (atoms.get(found.store) ?? 0) + (found.kind === 'remove' ? -found.size : found.size));
    await onPart?.(found);
  }
  if (!start || !isWhole) throw damaged('its end is missing');
  return { ...start, atoms };
}

function headOf(value: unknown, name: string, damaged: (reason: string) => Error): Head {
  const version = mark.safeParse(value).data?.version;
  if (version === undefined) throw notABackup(name);
  if (version !== VERSION)
    throw badInput(`${name} is a backup of format ${version}, and this release reads format ${VERSION}`);
  const found = head.safeParse(value).data;
  if (!found) throw damaged('line 1 is not what belongs there');
  return found;
}

async function* valuesIn(file: string, name: string, damaged: (reason: string) => Error): AsyncIterable<unknown> {
  const input = pipeline(createReadStream(file), createGunzip(), () => undefined).setEncoding('utf8');
  let isFirst = true;
  try {
    let rest = '';
    for await (const chunk of input as AsyncIterable<string>) {
      const lines = chunk.split('\n');
      lines[0] = rest + lines[0]!;
      rest = lines.pop()!;
      for (const text of lines) {
        yield JSON.parse(text);
        isFirst = false;
      }
    }
    if (rest) throw new SyntaxError('its last line is cut short');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw badInput(`${name} cannot be read: ${messageOf(error)}`);
    const isForeign = isFirst && (error instanceof SyntaxError || messageOf(error) === 'incorrect header check');
    throw isForeign ? notABackup(name) : damaged(messageOf(error));
  }
}

function notABackup(name: string): Error {
  return badInput(`${name} is not a Bering backup`);
}

function line(value: object): string {
  return `${JSON.stringify(value)}\n`;
}
