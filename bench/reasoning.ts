/**
 * The chase and rewriting beside Graal and gringo, and one added atom beside a full chase.
 *
 *     npm run bench -- reasoning PUBLIC_DATA_FOLDER
 */
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { parseDlgp, writeStatement } from '../src/formats/index.js';
import type { KnowledgeBase } from '../src/knowledge/index.js';
import {
  bodyOf,
  existentials,
  iriOf,
  plainValue,
  predicateKey,
  type Algebra,
  type Atom,
  type Query,
  type Rule,
} from '../src/logic/index.js';
import type { Reasoner } from '../src/reasoning/index.js';
import { compileInto } from './compiled.js';
import { digestOf, figure, markdownTable, median, millisecondsOf } from './measure.js';
import { runGraal, type Outcome } from './peers/reasoning/graal.js';
import { gringoAtom, runGringo } from './peers/reasoning/gringo.js';

/** How long each engine repeats each task. The first half of the runs warms it up. */
const BUDGET_MS = { bering: 4000, graalChase: 25_000, graalRewriting: 12_000 };
const ADDED_ATOMS = 200;

if (!process.argv[2]) {
  console.error('Name the folder of public data, which holds chasebench/ and rewriting/');
  process.exit(2);
}
const data = resolve(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), 'bering-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
await compileInto(join(folder, 'build'));
const compiled = (path: string): Promise<unknown> => import(pathToFileURL(join(folder, 'build/src', path)).href);
const { openKnowledgeBase } = (await compiled('index.js')) as typeof import('../src/index.js');
const reasoning = (await compiled('reasoning/index.js')) as typeof import('../src/reasoning/index.js');
const { rewrite } = (await compiled(
  'reasoning/rewriting/index.js',
)) as typeof import('../src/reasoning/rewriting/index.js');
const { MemoryBudget } = (await compiled('query/index.js')) as typeof import('../src/query/index.js');

const rows: string[][] = [];

function report(task: string, ourMs: number, peer: string, peerMs: number): void {
  rows.push([task, figure(ourMs), peer, figure(peerMs), `${figure(peerMs / ourMs)}×`]);
  console.error(rows.at(-1)!.join('  '));
}

function warm(times: readonly number[]): number {
  return median(times.slice(times.length >> 1));
}

async function repeat(work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (const end = performance.now() + BUDGET_MS.bering; performance.now() < end || times.length < 4;)
    times.push(await millisecondsOf(work));
  return warm(times);
}

function compare(task: string, ours: Outcome['results'], theirs: Outcome['results']): void {
  assert.deepEqual(ours.map(digestOf), theirs.map(digestOf), `The results of ${task} differ`);
}

interface Scenario {
  readonly kb: KnowledgeBase;
  readonly facts: readonly Atom[];
  readonly rules: readonly Rule[];
  readonly queries: readonly string[];
  /** Facts, rules and queries in one file. */
  readonly file: string;
}

async function withScenario(
  name: string,
  work: (scenario: Scenario) => Promise<void>,
  keep: (rule: Rule) => boolean = () => true,
): Promise<void> {
  const source = join(data, 'chasebench', name);
  const factsFile = join(
    source,
    readdirSync(source).find((own) => own.startsWith('facts'))!,
  );
  const factsText = String(factsFile.endsWith('.gz') ? gunzipSync(readFileSync(factsFile)) : readFileSync(factsFile));
  const { statements } = parseDlgp(factsText + readFileSync(join(source, 'rules.dlgp'), 'utf8'));
  const facts = statements.flatMap((statement) => (statement.kind === 'facts' ? statement.atoms : []));
  const rules = statements.filter((statement) => statement.kind === 'rule').filter(keep);
  const cases = JSON.parse(readFileSync(join(source, 'cases.json'), 'utf8')) as { query: string }[];
  const queries = cases.map(({ query }) => query);

  const project = join(folder, `${name}-${rules.length}`);
  const [config, file] = [join(project, 'bering.yaml'), join(project, 'all.dlgp')];
  mkdirSync(project);
  writeFileSync(
    config,
    'stores: { main: { kind: sqlite, path: main.db } }\nrules: [rules.dlgp]\nlimits: { timeoutMs: 300000 }\n',
  );
  writeFileSync(join(project, 'rules.dlgp'), rules.map(writeStatement).join('\n'));
  writeFileSync(file, [factsText, ...rules.map(writeStatement), ...queries].join('\n'));
  const kb = await openKnowledgeBase(config);
  try {
    await kb.load([factsFile]);
    await work({ kb, facts, rules, queries, file });
  } finally {
    await kb.close();
  }
}

/** One atom of each predicate that the rules conclude. */
function headsOf(rules: readonly Rule[]): Atom[] {
  const heads = new Map(rules.flatMap(({ head }) => head).map((atom) => [predicateKey(atom), atom]));
  return [...heads.values()].map(({ predicate, terms }) => ({ predicate, terms: terms.map((_, i) => `X${i}`) }));
}

function everything(rules: readonly Rule[]): Algebra {
  return {
    kind: 'union',
    inputs: headsOf(rules).map((atom) => ({ kind: 'match', variables: [], body: bodyOf([atom]) })),
  };
}

/** Brings all that the rules conclude up to date, and reads none of it. */
async function derive(kb: KnowledgeBase, reasoner: Reasoner | undefined, algebra: Algebra): Promise<void> {
  const transaction = kb.read();
  const own = reasoner?.at(transaction.version, transaction.run);
  await (own ?? transaction.reasoning).prepare(algebra, 'FORWARD', transaction.run);
  own?.close();
  transaction.close();
}

/** From nothing: it analyses the rules, reads the facts from SQLite, and derives. */
function timeChase({ kb, rules }: Scenario): Promise<number> {
  const { federation, limits } = kb;
  const algebra = everything(rules);
  return repeat(async () => {
    const theory = { rules, constraints: [], uniqueNames: false };
    const reasoner = new reasoning.Reasoner({ theory, federation, limits, memory: MemoryBudget.ofProcess() });
    await derive(kb, reasoner, algebra);
    await reasoner.close();
  });
}

async function answersTo({ kb }: Scenario, query: string): Promise<string[][]> {
  return (await kb.ask(query, { reasoning: 'FORWARD' })).rows.map((row) =>
    row.map((term) => String(plainValue(term!))),
  );
}

/** Each atom is a fact of the data, picked evenly, with a new first term, so that it has consequences. */
async function benchAddedAtom(name: string, { kb, facts, rules }: Scenario, chaseMs: number): Promise<void> {
  const algebra = everything(rules);
  const [writing, deriving]: [number[], number[]] = [[], []];
  await derive(kb, undefined, algebra);
  for (let i = 0; i < ADDED_ATOMS; i++) {
    const { predicate, terms } = facts[Math.floor(((i * 0.618034) % 1) * facts.length)]!;
    const add = [{ predicate, terms: [`"new ${i}"`, ...terms.slice(1)] }];
    writing.push(await millisecondsOf(() => kb.change(async () => ({ add, remove: [] }))));
    deriving.push(await millisecondsOf(() => derive(kb, undefined, algebra)));
  }
  report(`add one atom, ${name}: its consequences`, warm(deriving), 'our full chase', chaseMs);
  const whole = deriving.map((time, i) => time + writing[i]!);
  report(`add one atom, ${name}: with the durable write`, warm(whole), 'our full chase', chaseMs);
}

for (const name of ['lubm', 'deep-100']) {
  await withScenario(name, async (scenario) => {
    const { queries, file } = scenario;
    const graal = await runGraal(['chase', `${BUDGET_MS.graalChase}`, file], queries.length);
    const answers: string[][][] = [];
    for (const query of queries) answers.push(await answersTo(scenario, query));
    compare(name, answers, graal.results);
    const chaseMs = await timeChase(scenario);
    report(`chase, ${name}`, chaseMs, 'Graal', warm(graal.times));
    await benchAddedAtom(name, scenario, chaseMs);
  });
}

async function benchDatalog(scenario: Scenario): Promise<void> {
  const { kb, facts, rules } = scenario;
  const gringo = await runGringo(facts, rules, folder);
  const atoms = new Set(facts.map(gringoAtom));
  for (const atom of headsOf(rules)) {
    const query: Query = { kind: 'query', answer: atom.terms, body: bodyOf([atom]) };
    for (const row of (await kb.ask(writeStatement(query), { reasoning: 'FORWARD' })).rows)
      atoms.add(gringoAtom({ predicate: atom.predicate, terms: row as string[] }));
  }
  compare('the Datalog part', [[...atoms].map((atom) => [atom])], [gringo.atoms.map((atom) => [atom])]);
  const chaseMs = await timeChase(scenario);
  report('chase, Datalog part of lubm', chaseMs, 'gringo, whole run', gringo.wholeMs);
  report('chase, Datalog part of lubm', chaseMs, 'gringo, less a run without rules', gringo.wholeMs - gringo.factsMs);
}

await withScenario('lubm', benchDatalog, (rule) => !existentials(rule).length);

const suite = { bering: 0, graal: 0 };
for (const name of ['A', 'S', 'U']) {
  const files = [`${name}.dlp`, `${name}_queries.dlp`].map((file) => join(data, 'rewriting', name, file));
  const statements = files.flatMap((file) => parseDlgp(readFileSync(file, 'utf8')).statements);
  const rules = statements.filter((statement) => statement.kind === 'rule');
  const queries = statements.filter((statement) => statement.kind === 'query');
  const rewriteAll = async (): Promise<(readonly Query[])[]> => {
    const unions: (readonly Query[])[] = [];
    for (const query of queries) unions.push((await rewrite(query, rules)).queries);
    return unions;
  };
  const graal = await runGraal(['rewrite', `${BUDGET_MS.graalRewriting}`, ...files], queries.length);
  // The engines name variables differently, so a query is compared by its predicates.
  const shapeOf = ({ body }: Query): string[] => body.atoms.map(({ predicate }) => iriOf(predicate)).sort();
  compare(
    `rewriting ${name}`,
    (await rewriteAll()).map((union) => union.map(shapeOf)),
    graal.results,
  );
  const [ourMs, graalMs] = [await repeat(rewriteAll), warm(graal.times)];
  report(`rewriting, the five queries of ${name}`, ourMs, 'Graal', graalMs);
  suite.bering += ourMs;
  suite.graal += graalMs;
}
report('rewriting, all fifteen queries', suite.bering, 'Graal', suite.graal);

console.log(markdownTable(['task', 'Bering, ms', 'beside', 'its ms', 'ratio'], rows));
