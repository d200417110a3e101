import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ServerMissing } from './cache.js';

export * from './cache.js';

export const LOOPBACK = '127.0.0.1';
const START_TIMEOUT_MS = 240_000;
const STOP_TIMEOUT_MS = 20_000;

export interface ServerOptions {
  /** A folder that keeps the data. By default a temporary one, which goes when this process ends. */
  readonly dataDir?: string | undefined;
  /** By default any free port. */
  readonly port?: number | undefined;
  /** Lets Java compile for top speed, as a benchmark needs. It makes the start slower. */
  readonly fullSpeed?: boolean;
  /** More of the server's own settings, for PostgreSQL, MariaDB and Neo4j. */
  readonly settings?: Readonly<Record<string, string>>;
}

export interface ServerProcess {
  /** Changes with each start. */
  readonly pid: number;
  /** Resolves once the process has ended. `SIGKILL` makes it a crash. Does nothing if it is not running. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Starts it again, on the same port and data. Does nothing if it is running. */
  start(): Promise<void>;
}

/** A real database server on a loopback port. Each `stores/NAME/server.ts` exports a function that starts one. */
export interface Server extends ServerProcess {
  readonly url: string;
  readonly user?: string;
  readonly password?: string;
}

export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  /** The working folder; the server's output goes to `server.log` there. */
  readonly folder: string;
  readonly env?: Readonly<Record<string, string>>;
  /** For servers that refuse to run as root. */
  readonly runAs?: { readonly uid: number; readonly gid: number } | undefined;
  /** What stops it cleanly; by default SIGTERM. */
  readonly stopSignal?: NodeJS.Signals;
  /** Whether it serves yet, given its output since this start. Throwing counts as no. */
  ready(output: string): boolean | Promise<boolean>;
}

/** The folder and port that the options ask for. */
export async function placeFor(name: string, options: ServerOptions): Promise<{ folder: string; port: number }> {
  const port = options.port ?? (await freePort());
  if (options.dataDir !== undefined) {
    mkdirSync(options.dataDir, { recursive: true });
    return { folder: resolve(options.dataDir), port };
  }
  const folder = mkdtempSync(join(tmpdir(), `bering-${name}-`));
  process.on('exit', (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return { folder, port };
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, LOOPBACK);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** Whether something listens on the loopback port. */
export async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

/** Starts a server and waits until it serves. The result also holds `details`: its `url`, credentials and so on. */
export async function launch<Details extends { readonly url: string }>(
  plan: Launch,
  details: Details,
): Promise<Details & ServerProcess> {
  let child = await startProcess(plan);
  return {
    ...details,
    get pid(): number {
      return child.pid!;
    },
    stop: (signal: NodeJS.Signals = plan.stopSignal ?? 'SIGTERM'): Promise<void> => stopProcess(child, signal),
    async start(): Promise<void> {
      if (hasEnded(child)) child = await startProcess(plan);
    },
  };
}

async function startProcess(plan: Launch): Promise<ChildProcess> {
  const logFile = join(plan.folder, 'server.log');
  const log = openSync(logFile, 'w');
  const env = { ...process.env, ...plan.env };
  const child = spawn(plan.command, plan.args, { cwd: plan.folder, env, stdio: ['ignore', log, log], ...plan.runAs });
  closeSync(log);
  await once(child, 'spawn').catch((error: Error): never => {
    throw new ServerMissing(`"${plan.command}" cannot be run: ${error.message}`);
  });
  endWithThisProcess(child);
  for (const giveUpAt = Date.now() + START_TIMEOUT_MS; !hasEnded(child) && Date.now() < giveUpAt; await sleep(50)) {
    try {
      if (await plan.ready(readFileSync(logFile, 'utf8'))) return child;
    } catch {
      // Not yet.
    }
  }
  await stopProcess(child, 'SIGKILL');
  throw new Error(`${plan.command} did not start serving:\n${readFileSync(logFile, 'utf8').slice(-4000)}`);
}

/** No handler runs after `kill -9`, so a watcher waits for its pipe from this process to close, and then ends the child. */
function endWithThisProcess(child: ChildProcess): void {
  const script = `process.stdin.on('close', () => process.kill(${child.pid}, 'SIGKILL')).resume()`;
  const env = { ...process.env, NODE_OPTIONS: '' };
  const watcher = spawn(process.execPath, ['-e', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true, env });
  const kill = (): void => void child.kill('SIGKILL');
  process.prependListener('exit', kill);
  child.once('exit', (): void => {
    watcher.kill('SIGKILL');
    process.off('exit', kill);
  });
  watcher.unref();
  child.unref();
}

async function stopProcess(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  if (hasEnded(child)) return;
  const force = setTimeout((): boolean => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
  child.kill(signal);
  await once(child, 'exit');
  clearTimeout(force);
}

function hasEnded(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null;
}
