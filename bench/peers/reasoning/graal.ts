import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { mavenJars } from '../../../stores/cache.js';

/** What one engine gave: the time of each run, and for each query its rows. */
export interface Outcome {
  readonly times: readonly number[];
  readonly results: readonly (readonly (readonly string[])[])[];
}

/** Runs Graal.java, whose comment lists the arguments. */
export async function runGraal(args: readonly string[], queries: number): Promise<Outcome> {
  const jars = await mavenJars('graal', new URL('pom.xml', import.meta.url));
  const source = fileURLToPath(new URL('Graal.java', import.meta.url));
  const command = ['-Xms1g', '-Xmx3g', '-XX:+UseParallelGC', '-cp', join(jars, '*'), source, ...args];
  const { stdout } = await promisify(execFile)('java', command, { maxBuffer: 1 << 28 });
  const times: number[] = [];
  const results = Array.from({ length: queries }, (): string[][] => []);
  for (const [kind, value, ...row] of stdout.split('\n').map((line) => line.split('\t'))) {
    if (kind === 'time') times.push(Number(value));
    if (kind === 'row') results[Number(value)]!.push(row);
  }
  return { times, results };
}
