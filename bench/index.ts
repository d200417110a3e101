// `npm run bench` runs every benchmark, and `npm run bench -- NAME [ARGUMENTS]` one.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { install } from '../scripts/set-up.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const PUBLIC_DATA = here('../../shared/data');
const NAMES = [
  'applications',
  'joins',
  'load',
  'typed',
  'remote',
  'reasoning',
  'optimisation',
  'latency',
  'subscribers',
  'policies',
  'writes',
  'soak',
];
const ON_PUBLIC_DATA = ['reasoning', 'optimisation'];

const [chosen, ...given] = process.argv.slice(2);
if (chosen !== undefined && !NAMES.includes(chosen)) {
  console.error(`There is no benchmark "${chosen}". There are: ${NAMES.join(', ')}.`);
  process.exit(2);
}
install(here('.'));
for (const name of chosen ? [chosen] : NAMES) {
  const args = ON_PUBLIC_DATA.includes(name) && !given.length ? [PUBLIC_DATA] : given;
  console.log(`\n## ${name}\n`);
  if (args[0] === PUBLIC_DATA && !existsSync(PUBLIC_DATA)) {
    console.log(`NOT RUN. Name the folder of public data: npm run bench -- ${name} FOLDER`);
    continue;
  }
  const { status } = spawnSync(process.execPath, [...process.execArgv, here(`${name}.ts`), ...args], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
