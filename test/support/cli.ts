import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { ADMIN_TOKEN } from './gateway.js';

/** The arguments that make Node run the command line from its source. */
export const SOURCE_CLI = [
  ...['--import', new URL('register.js', import.meta.url).href],
  fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url)),
];

export const CLI = process.env['BERING_TEST_BUILT']
  ? [fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))]
  : SOURCE_CLI;

export function bering(cwd: string, args: string[], env: Record<string, string> = {}, entry = CLI) {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 1 << 28 };
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) =>
    execFile(process.execPath, [...entry, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    ),
  );
}

/** Runs `bering serve` or `bering demo` as a process, on a free port, until it says where it serves. */
export async function spawnServer(cwd: string, args: string[], env: Record<string, string> = {}, entry = CLI) {
  const child = spawn(process.execPath, [...entry, ...args, '--port', '0'], {
    cwd,
    env: { ...process.env, BERING_ADMIN_TOKEN: ADMIN_TOKEN, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const exited = once(child, 'exit').finally(() => process.off('exit', kill));
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        output = (output + chunk).slice(-100_000);
        const found = /(http:\/\/127\.0\.0\.1:\d+)\/graphql/.exec(output);
        if (found) resolve(found[1]!);
      });
    void exited.then(() => reject(new Error(`It ended before it served:\n${output}`)));
  });
  // A test that fails before it stops the server must not keep its process waiting.
  for (const handle of [child, child.stdout, child.stderr]) (handle as { unref(): void }).unref();
  return {
    url,
    pid: child.pid!,
    output: () => output,
    /** Resolves to the exit code. */
    stop: async (signal: NodeJS.Signals = 'SIGTERM') => {
      child.ref();
      child.kill(signal);
      return (await exited)[0] as number | null;
    },
  };
}
