// What `npm start` and `npm test` need on a fresh clone. It imports nothing that has to be installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Installs the locked packages, unless they are there. */
export function install(folder = root) {
  if (changedAt(join(folder, 'node_modules/.package-lock.json')) >= changedAt(join(folder, 'package-lock.json')))
    return;
  console.error('Installing packages. Where SQLite has to be compiled, this takes a few minutes.');
  npm(['ci', '--include=dev', '--no-audit', '--no-fund'], folder);
}

/** Builds dist/, unless it is newer than its sources. */
export function build() {
  const built = Math.min(...['dist/cli/main.js', 'dist/console/index.html'].map((path) => changedAt(join(root, path))));
  if (['src', 'console'].some((folder) => changedAt(join(root, folder)) > built))
    npm(['run', '--silent', 'build'], root);
}

function npm(args, cwd) {
  const { status } = spawnSync('npm', args, { cwd, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  if (status !== 0) process.exit(status ?? 1);
}

function changedAt(path) {
  if (!existsSync(path)) return 0;
  const found = statSync(path);
  const inner = found.isDirectory() ? readdirSync(path).map((name) => changedAt(join(path, name))) : [];
  return Math.max(found.mtimeMs, ...inner);
}
