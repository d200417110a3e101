import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { NAMESPACE, PARTS, type Part } from './generator.js';

/** The config keys of the store for each part. */
export type Placement = Readonly<Record<Part, object>>;

/** As in the demo. */
export const EMBEDDED: Placement = {
  catalog: { kind: 'sqlite', path: 'catalog.db' },
  graph: { kind: 'oxigraph', path: 'graph' },
  subjects: { kind: 'oxigraph', path: 'subjects' },
};

export function withGraph(graph: object): Placement {
  return { ...EMBEDDED, graph };
}

/** A folder that goes when the process ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'bering-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a config into the folder, and loads the file with the compiled command line. Returns the config's path. */
export async function loadPlacement(
  compiled: string,
  folder: string,
  placement: Placement,
  file: string,
): Promise<string> {
  const stores = Object.entries(placement).map(([part, keys]) => [
    part,
    { ...keys, predicates: PARTS[part as Part].map((name) => `<${NAMESPACE}${name}>`) },
  ]);
  const config = join(folder, 'bering.yaml');
  const limits = { maxRows: 100_000_000, maxMemoryMb: 3000, timeoutMs: 600_000, storeTimeoutMs: 600_000 };
  mkdirSync(folder, { recursive: true });
  writeFileSync(config, JSON.stringify({ limits, stores: Object.fromEntries(stores) }));
  await promisify(execFile)(process.execPath, [join(compiled, 'src/cli/main.js'), 'load', file, '--config', config]);
  return config;
}
