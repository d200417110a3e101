import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../logic/index.js';
import type { WriteFault } from '../sql/index.js';

/** Undefined unless the fault lasts. A file that is locked, full or damaged is another matter. */
export function lastingFault(code: string, error: unknown): WriteFault | undefined {
  const reason = messageOf(error);
  if (/^SQLITE_(?:CONSTRAINT|MISMATCH)/.test(code)) return { kind: 'violation', reason };
  return /^SQLITE_(?:READONLY$|READONLY_DIRECTORY|PERM|AUTH|TOOBIG|ERROR$)/.test(code)
    ? { kind: 'refusal', reason }
    : undefined;
}

/** SQLite keeps its journal beside the file, so it needs the folder too. */
export function missingFileRights(path: string): string[] {
  return [path, dirname(path)].flatMap((place) => {
    try {
      accessSync(place, constants.W_OK);
      return [];
    } catch (error) {
      return [`Bering cannot write ${place}: ${messageOf(error)}`];
    }
  });
}
