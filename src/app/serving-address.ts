import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const FILE = 'address';

/** Tells other commands where the process that holds the data serves it. Returns what takes that back. */
export function publishAddress(dataDir: string, url: string): () => void {
  const local = url.replace('//0.0.0.0:', '//127.0.0.1:').replace('//[::]:', '//[::1]:');
  try {
    writeFileSync(join(dataDir, FILE), `${process.pid} ${local}`);
  } catch {
    // A full disk must not stop reads, and `backup --url` still works.
  }
  return (): void => rmSync(join(dataDir, FILE), { force: true });
}

/** Undefined unless the process that holds the data wrote it: after a crash, anything may listen there. */
export function servingAddress(dataDir: string): string | undefined {
  try {
    const [pid, url] = readFileSync(join(dataDir, FILE), 'utf8').split(' ');
    return pid === readFileSync(join(dataDir, 'lock.pid'), 'utf8') ? url : undefined;
  } catch {
    return undefined;
  }
}
