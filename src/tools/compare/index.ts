import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { KnowledgeBase, KnowledgeOptions } from '../../knowledge/index.js';
import { BeringError, badInput, messageOf } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import type { Config } from '../../app/config/index.js';
import { derivedStores } from '../../app/derived-store.js';
import { saveRecommendation } from '../move/placement.js';
import { withKnowledgeBase } from '../../app/open.js';
import { readTheories } from '../../app/theories.js';
import { advise, timingOf } from './advice.js';
import { embeddedCandidates, serverCandidates, type Candidate, type Share } from './candidates.js';
import { METHODS, type Comparison } from './comparison.js';
import { hasRun, measure, type Cell, type Failure } from './measure.js';
import { Trial, type Assignment } from './trial.js';
import { readWorkload, type NamedQuery } from './workload.js';

export { htmlReport } from './html-report.js';
export { textReport } from './text-report.js';

export interface CompareOptions {
  readonly queryFiles: readonly string[];
  /** A config whose stores are empty databases on servers. */
  readonly servers: string | undefined;
  readonly runs: number;
  /** Cancelling it stops the comparison, which then clears up. */
  readonly deadline: Deadline;
  onStep(step: string): void;
  onWarning(message: string): void;
}

/** Copies the managed atoms into each kind of store, times the queries there, and saves a placement for `move`. */
export async function compare(config: Config, options: CompareOptions): Promise<Comparison> {
  const queries = await readWorkload(options.queryFiles, config);
  const servers = options.servers === undefined ? [] : await serverCandidates(options.servers, config);
  return withKnowledgeBase(config, async (kb) => {
    const scratch = join(config.dataDir, 'compare');
    const sweep = (): void => rmSync(scratch, { recursive: true, force: true });
    sweep();
    mkdirSync(scratch);
    const candidates = [...(await embeddedCandidates(config, scratch)), ...servers];
    try {
      const comparison = await compareOn(candidates, queries, kb, { ...config, dataDir: scratch }, options);
      saveRecommendation(config.dataDir, comparison.advice.placement);
      return comparison;
    } finally {
      for (const candidate of candidates)
        await candidate
          .close()
          .catch((error: unknown) => options.onWarning(`${candidate.label} was not emptied: ${messageOf(error)}`));
      sweep();
    }
  });
}

async function compareOn(
  candidates: readonly Candidate[],
  asked: readonly NamedQuery[],
  kb: KnowledgeBase,
  config: Config,
  { runs, deadline, onStep }: CompareOptions,
): Promise<Comparison> {
  const { handles } = kb.federation;
  const shares = sharesOf(kb);
  for (const candidate of candidates) await candidate.requireEmpty();
  for (const candidate of candidates) {
    onStep(`Loading into ${candidate.label}`);
    await candidate.fill(shares, deadline).catch((error: unknown) => {
      deadline.check();
      if (!(error instanceof BeringError)) throw error;
      candidate.failure = error.message;
    });
  }

  const base = await trialOptions(kb, config);
  /** For each assignment, for each query, a cell for each method. */
  async function race(
    queries: readonly NamedQuery[],
    assignments: readonly Assignment[],
    methods: readonly (typeof METHODS)[number][],
  ): Promise<Cell[][][]> {
    const trials: Trial[] = [];
    try {
      for (const assignment of assignments) trials.push(await Trial.open(base, assignment, deadline));
      const entrants = trials.flatMap((trial) => methods.map((method) => ({ trial, method })));
      const rows: Cell[][] = [];
      for (const query of queries) {
        if (methods.length > 1) onStep(`Timing ${query.name}`);
        rows.push(await measure(query, entrants, runs));
      }
      return trials.map((_, i) => rows.map((row) => row.slice(i * methods.length, (i + 1) * methods.length)));
    } finally {
      for (const trial of trials) await trial.close();
    }
  }

  const loaded = candidates.filter(({ failure }) => !failure);
  const allIn = (candidate: Candidate): Assignment =>
    new Map(shares.map(({ predicate }) => [predicate.name, candidate]));
  const raced = await race(asked, [new Map(), ...loaded.map(allIn)], METHODS);
  const isAnswered = (_: unknown, query: number): boolean => raced.some((rows) => rows[query]!.some(hasRun));
  const leftOut = asked.flatMap(({ name }, query) =>
    isAnswered(name, query)
      ? []
      : `${name} is left out, as it failed everywhere: ${(raced[0]![query]![0] as Failure).failure}`,
  );
  const queries = asked.filter(isAnswered);
  if (!queries.length) throw badInput(['No query could be answered.', ...leftOut].join('\n'));
  const [current, ...others] = raced.map((rows) => rows.filter(isAnswered)) as [Cell[][], ...Cell[][][]];

  const byAuto = (rows: readonly Cell[][]): Cell[] => rows.map(([cell]) => cell!);
  const fixed = new Set(shares.filter(({ handle }) => !handle.store.writable).map(({ predicate }) => predicate.name));
  const movable = shares.filter(({ predicate }) => !fixed.has(predicate.name));
  const whole = new Map(loaded.map((candidate, i) => [candidate, byAuto(others[i]!)]));
  const advice = await advise({ config, handles, movable, current: byAuto(current), whole }, async (...pair) => {
    onStep('Trying a placement');
    const [a, b] = await race(queries, pair, ['AUTO']);
    return [timingOf(byAuto(a!)), timingOf(byAuto(b!))];
  });
  return {
    atoms: shares.reduce((sum, { atoms }) => sum + atoms, 0),
    predicates: new Set(shares.map(({ predicate }) => `${predicate.name}/${predicate.arity}`)).size,
    runs,
    queries,
    leftOut,
    stores: [
      { label: 'As configured', loadMs: undefined, bytes: undefined, failure: undefined, cells: current },
      ...candidates.map((candidate) => {
        const { label, loadMs, bytes, failure } = candidate;
        return {
          label,
          loadMs: failure ? undefined : loadMs,
          bytes,
          failure,
          cells: others[loaded.indexOf(candidate)] ?? [],
        };
      }),
    ],
    advice,
  };
}

/** Views, and data that others may change, stay where they are. */
function sharesOf({ federation: { handles } }: KnowledgeBase): Share[] {
  for (const { failure } of handles) if (failure) throw failure;
  const shares = handles.flatMap((handle) =>
    [...handle.catalog!.values()]
      .filter(({ source, atomCount }) => source === 'managed' && atomCount !== 0)
      .map(({ name, arity, atomCount = 0 }) => ({ handle, predicate: { name, arity }, atoms: atomCount })),
  );
  if (shares.length) return shares;
  throw badInput('There are no managed atoms to compare. Add some with "bering load"; views are read in place.');
}

async function trialOptions(kb: KnowledgeBase, config: Config): Promise<KnowledgeOptions> {
  const { dataDir, prefixes, limits } = config;
  // With the rules that mutations added.
  const transaction = kb.read();
  const { theory } = transaction.roleContext;
  transaction.close();
  return {
    ...(await readTheories({ ...config, rules: [] })),
    theory,
    handles: kb.federation.handles.map(({ store, viewNames }) => ({ store, claims: [], viewNames: [...viewNames] })),
    dataDir,
    prefixes,
    limits,
    openDiskStore: config.derived === 'disk' ? derivedStores(config) : undefined,
  };
}
