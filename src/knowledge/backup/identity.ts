import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { syncFolder } from '../../store/index.js';

/** The file by which peers tell this gateway's unknowns from others, as base64. */
export function readIdentity(dataDir: string): string | undefined {
  const path = join(dataDir, 'identity');
  return existsSync(path) ? readFileSync(path, 'base64') : undefined;
}

export function writeIdentity(dataDir: string, identity: string): void {
  const path = join(dataDir, 'identity');
  writeFileSync(`${path}.new`, identity, { encoding: 'base64', flush: true });
  renameSync(`${path}.new`, path);
  syncFolder(dataDir);
}
