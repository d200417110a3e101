// Bundles the console into dist/console/, or into the folder given as an argument.
import { build } from 'esbuild';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [folder] = process.argv.slice(2);
const outdir = folder ? resolve(folder) : join(root, 'dist', 'console');
// Chunks are named by their content, so those of earlier builds would pile up in the package.
if (!folder) rmSync(outdir, { recursive: true, force: true });

await build({
  absWorkingDir: join(root, 'console'),
  entryPoints: ['main.tsx', 'index.html', 'icon.svg'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir,
  bundle: true,
  splitting: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
