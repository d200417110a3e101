import { spawn, type ChildProcess } from 'node:child_process';

export interface Served {
  /** Of its GraphQL endpoint. */
  readonly url: string;
  readonly child: ChildProcess;
}

/** Runs a GraphQL server until it says where it serves. It ends with this process at the latest. */
export function serve(
  command: string,
  args: readonly string[],
  cwd: string,
  env: NodeJS.ProcessEnv = {},
): Promise<Served> {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, NODE_ENV: 'production', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  process.on('exit', () => child.kill('SIGKILL'));
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk: Buffer): void => {
      const url = /http:\/\/127\.0\.0\.1:\d+\/graphql/.exec((output = output.slice(-4000) + String(chunk)));
      if (!url) return;
      for (const stream of [child.stdout, child.stderr]) stream.off('data', read).resume();
      resolve({ url: url[0], child });
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read);
    child.on('exit', () => reject(new Error(`${args[0]} ended:\n${output}`)));
  });
}

export async function post(
  url: string,
  body: string,
): Promise<{ data?: unknown; errors?: unknown; extensions?: unknown }> {
  return (
    await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
  ).json() as Promise<object>;
}
