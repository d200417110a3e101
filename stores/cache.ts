import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** The server's software is not on this machine and cannot be fetched. A server that fails to start is another matter. */
export class ServerMissing extends Error {}

/**
 * The named folder of the download cache, filled by `fill` the first time. It is filled under another name and then
 * renamed, so processes that fetch at once never see half of it.
 */
export async function cached(name: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const root = join(process.env['XDG_CACHE_HOME'] || join(homedir(), '.cache'), 'bering');
  const folder = join(root, name);
  if (existsSync(folder)) return folder;
  mkdirSync(root, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** Runs a program that fetches or finds a server's software, and returns what it printed. */
export async function runTool(command: string, args: readonly string[]): Promise<string> {
  try {
    const { stdout, stderr } = await promisify(execFile)(command, args, { maxBuffer: 1 << 26 });
    return stdout + stderr;
  } catch (error) {
    const { code, stdout = '', stderr = '' } = error as { code?: unknown; stdout?: string; stderr?: string };
    if (code === 'ENOENT') throw new ServerMissing(`"${command}" is not installed`);
    throw new ServerMissing(`"${command}" failed:\n${(stdout + stderr).slice(-2000)}`);
  }
}

/** A folder with the jars that a pom depends on. A changed pom gets a new folder. */
export function mavenJars(name: string, pom: URL): Promise<string> {
  const digest = createHash('sha256').update(readFileSync(pom)).digest('hex').slice(0, 12);
  return cached(`${name}-${digest}`, (folder: string): Promise<string> => {
    console.error(`Fetching ${name} with Maven; this happens once.`);
    return runTool('mvn', [
      ...['--batch-mode', '--quiet', '--file', fileURLToPath(pom), 'dependency:copy-dependencies'],
      ...[`-DoutputDirectory=${folder}`, '-DincludeScope=runtime', '-Dmdep.prependGroupId=true'],
    ]);
  });
}
