// Runs the tests: all of them, those under the given paths, with `--servers` those on further servers and
// versions, or with `--public FOLDER` the suites on public data.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, install } from './set-up.js';

const args = process.argv.slice(2);
const isPublic = args[0] === '--public';
const isOnServers = args[0] === '--servers';
if (isOnServers) args.shift();
const env = { ...process.env };
if (isPublic) {
  const [, folder] = args.splice(0, 2);
  if (!folder || !existsSync(folder)) {
    console.error('Name the folder of public data: npm run test:public -- FOLDER');
    process.exit(2);
  }
  env.BERING_PUBLIC_DATA = resolve(folder);
}
install();
if (!args.length) {
  // The whole suite runs the command as it ships, which also starts twice as fast as its source.
  build();
  env.BERING_TEST_BUILT = '1';
}
const ending = isPublic ? '.public.ts' : isOnServers ? '.servers.ts' : '.test.ts';
const files = (args.length ? args : ['test']).flatMap((path) =>
  statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true })
        .filter((name) => name.endsWith(ending))
        .sort()
        .map((name) => join(path, name))
    : [path],
);
const register = new URL('../test/support/register.js', import.meta.url).href;
const options = [
  '--import',
  register,
  '--test',
  '--test-concurrency=2',
  '--test-timeout=600000',
  '--test-reporter=spec',
];
process.exit(spawnSync(process.execPath, [...options, ...files], { stdio: 'inherit', env }).status ?? 1);
