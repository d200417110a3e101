import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { BeringError } from '../logic/index.js';

/**
 * Claims data for this process, or throws if another holds it. Returns the release.
 * Node has no file locks of its own, so this borrows SQLite's: the system frees it even after `kill -9`.
 */
export function lockForProcess(lockFile: string, what: string): () => void {
  mkdirSync(dirname(lockFile), { recursive: true });
  const database = new Database(lockFile, { timeout: 0 });
  try {
    database.pragma('journal_mode = MEMORY');
    database.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    database.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw new BeringError(
      'STORE_UNAVAILABLE',
      `${what} is in use by another Bering process${holder(lockFile)}. Stop that process, or go through its GraphQL API.`,
      { locked: true },
    );
  }
  try {
    writeFileSync(`${lockFile}.pid`, String(process.pid));
  } catch {
    // The id only improves a message; a full disk must not stop reads.
  }
  return (): void => void database.close();
}

function holder(lockFile: string): string {
  try {
    return ` (id ${readFileSync(`${lockFile}.pid`, 'utf8')})`;
  } catch {
    return '';
  }
}
