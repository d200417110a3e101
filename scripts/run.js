// Runs a TypeScript file of this checkout, after setting up what is missing: node scripts/run.js FILE [ARGUMENTS]
import { spawnSync } from 'node:child_process';
import { install } from './set-up.js';

install();
const register = new URL('../test/support/register.js', import.meta.url).href;
process.exit(
  spawnSync(process.execPath, ['--import', register, ...process.argv.slice(2)], { stdio: 'inherit' }).status ?? 1,
);
