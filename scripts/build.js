// Builds dist/. Types are checked by `npm run typecheck`, not here.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root } from './set-up.js';

const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });

rmSync(join(root, 'dist'), { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck');
node('scripts/build-console.js');
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
