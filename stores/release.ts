import { createHash } from 'node:crypto';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { cached, runTool } from './cache.js';

/** The commit whose surface and stored data every later one must keep. */
export const RELEASED = '1c8fe21';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/**
 * Builds the release from this repository's history, against this checkout's packages, and gives its folder.
 * Throws ServerMissing where the history is not at hand.
 */
export function releasedBuild(): Promise<string> {
  return cached(
    `release-${RELEASED}-${createHash('sha256').update(ROOT).digest('hex').slice(0, 8)}`,
    async (folder) => {
      const archive = join(folder, 'source.tar');
      await runTool('git', ['-C', ROOT, 'archive', '-o', archive, RELEASED, 'src', 'schema', 'stores', 'package.json']);
      await runTool('tar', ['-xf', archive, '-C', folder]);
      symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
      const source = join(folder, 'src');
      const entryPoints = readdirSync(source, { recursive: true, encoding: 'utf8' })
        .filter((name) => name.endsWith('.ts'))
        .map((name) => join(source, name));
      await build({ entryPoints, outdir: join(folder, 'dist'), format: 'esm', target: 'es2023', logLevel: 'error' });
    },
  );
}
