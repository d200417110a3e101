import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/**
 * Writes the source and the peers into a folder as plain JavaScript. tsx names each closure as it is made, which
 * slows code with many closures by a quarter, so servers are timed without it.
 */
export async function compileInto(folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  for (const name of ['package.json', 'schema']) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const entryPoints = ['src/**/*.ts', 'bench/peers/*.ts'];
  await build({ absWorkingDir: ROOT, entryPoints, outbase: '.', outdir: folder, target: 'es2023' });
}
