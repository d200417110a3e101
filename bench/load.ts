// Loading N-Triples into SQLite beside Jena's TDB2 loader, and a selective query as the data grows.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import type { KnowledgeBase } from '../src/index.js';
import { mavenJars } from '../stores/server.js';
import { compileInto } from './compiled.js';
import { NAMESPACE, generate, iri, seeded, sizesFor, writeTriples } from './generator.js';
import { figure, markdownTable, median, millisecondsOf } from './measure.js';
import { temporaryFolder } from './placement.js';

const { values: options } = parseArgs({ options: { atoms: { type: 'string', default: '100000,1000000,10000000' } } });
const run = promisify(execFile);
const MB = 1024 * 1024;
const PEAK_AT_EXIT = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';
/** The peer takes minutes beyond this size. */
const PEER_ATOMS = 1_000_000;
const LOOKUPS = 2000;
const SELECTIVE = `@prefix : <${NAMESPACE}> ?(T, N) :- :cites(P, Q), :title(Q, T), :creator(Q, A), :name(A, N).`;

const folder = temporaryFolder();
const compiled = join(folder, 'compiled');
await compileInto(compiled);
const { openKnowledgeBase } = await import(pathToFileURL(join(compiled, 'src/index.js')).href);
const sizes = options.atoms.split(',').map(Number);
const rows: string[][] = [];
for (const atoms of sizes) rows.push(await measureLoad(atoms));
const lookups = await measureLookups();
const header = ['atoms', 'load (s)', 'TDB2 (s)', 'peak memory (MB)', 'disk over file size', 'selective query (ms)'];
console.log(
  markdownTable(
    header,
    rows.map((row, i) => [...row, figure(lookups[i]!)]),
  ),
);

async function measureLoad(atoms: number): Promise<string[]> {
  const [home, data] = [join(folder, String(atoms)), join(folder, 'data.nt')];
  mkdirSync(home);
  writeFileSync(join(home, 'bering.yaml'), 'stores: { all: { kind: sqlite, path: all.db } }');
  await writeTriples(data, generate(atoms));
  let printed = '';
  const args = ['--import', PEAK_AT_EXIT, join(compiled, 'src/cli/main.js'), 'load', data];
  const ms = await millisecondsOf(async () => ({ stdout: printed } = await run(process.execPath, args, { cwd: home })));
  const stored = Number(/([\d,]+) new/.exec(printed)![1]!.replaceAll(',', ''));
  const disk = readdirSync(home).reduce((sum, name) => sum + statSync(join(home, name)).size, 0);
  const peakMb = (Number(printed.trim().split('\n').at(-1)) * 1024) / MB;
  const peer = atoms <= PEER_ATOMS ? figure((await tdb2Time(data, stored)) / 1000) : 'not run';
  return [figure(stored), figure(ms / 1000), peer, figure(peakMb), figure(disk / statSync(data).size)];
}

/** The faster of its two bulk loaders. It must have stored as many triples as we did. */
async function tdb2Time(data: string, triples: number): Promise<number> {
  const jars = join(await mavenJars('tdb2', new URL('peers/tdb2/pom.xml', import.meta.url)), '*');
  const location = join(folder, 'tdb2');
  const jena = (tool: string, ...args: string[]): Promise<{ stdout: string }> =>
    run('java', ['-Xmx4g', '-cp', jars, `tdb2.${tool}`, `--loc=${location}`, ...args], { maxBuffer: 64 * MB });
  const times: number[] = [];
  for (const loader of ['phased', 'parallel']) {
    times.push(await millisecondsOf(() => jena('tdbloader', `--loader=${loader}`, data)));
    const { stdout } = await jena('tdbquery', '--results=csv', 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }');
    if (Number(stdout.trim().split('\n').at(-1)) !== triples)
      throw new Error(`TDB2 did not store ${triples} triples: ${stdout}`);
    rmSync(location, { recursive: true });
  }
  return Math.min(...times);
}

/** For each size the median time, each lookup of another paper. The sizes take turns, so all meet the same noise. */
async function measureLookups(): Promise<number[]> {
  const opened: KnowledgeBase[] = await Promise.all(
    sizes.map((atoms) => openKnowledgeBase(join(folder, String(atoms), 'bering.yaml'))),
  );
  const times = sizes.map((): number[] => []);
  const random = seeded(2);
  for (let turn = 0; turn < 2 * LOOKUPS; turn++) {
    for (const [i, kb] of opened.entries()) {
      const params = { P: iri('paper', 1 + Math.floor(random() * (sizesFor(sizes[i]!).papers - 1))) };
      const start = performance.now();
      if (!(await kb.ask(SELECTIVE, { params })).rows.length) throw new Error(`${params.P} cites nothing`);
      times[i]!.push(performance.now() - start);
    }
  }
  await Promise.all(opened.map((kb) => kb.close()));
  return times.map((all) => median(all.slice(LOOKUPS)));
}
