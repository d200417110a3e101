import { sourcesAfter, type Change, type Sources } from '../../federation/index.js';
import { predicateKey, type Algebra, type Atom, type Predicate, type Rule } from '../../logic/index.js';
import { START, evaluate, type Batch, type Run } from '../../query/index.js';
import { MAX_BATCH, gatherTuples, type AtomBatch, type Reader, type Store } from '../../store/index.js';
import type { Scope } from '../scope.js';
import { AtomSet } from './atom-set.js';
import { DiskRule } from './disk-rule.js';

/** A rule, and the keys to run it for. */
type Job = readonly [DiskRule, Batch];

/**
 * The chase with its results in a store, and its joins run by the query engine. Only the atoms of one round are in
 * memory. It is for rules that are sure to end, and that neither equate terms nor range over predicates.
 */
export class DiskChase {
  /** In the order of the rules' dependencies. */
  private stages: (readonly DiskRule[])[] = [];
  /** By the first rule of each component. */
  private readonly stageOf: Map<Rule, readonly DiskRule[]> = new Map();
  private readonly concluded: Set<string> = new Set();
  private readonly inputs: Set<string> = new Set();
  private ruleCount: number = 0;

  constructor(readonly store: Store) {}

  covers(scope: Scope): boolean {
    return scope.analysis.components.every(({ rules }) => this.stageOf.has(rules[0]!));
  }

  reads(predicate: Predicate): boolean {
    return this.inputs.has(predicateKey(predicate));
  }

  owners(predicate: Predicate, stated: Sources): readonly Reader[] {
    const owners = stated.owners(predicate);
    return this.concluded.has(predicateKey(predicate)) ? [...owners, this.store] : owners;
  }

  async extend(scope: Scope, stated: Run): Promise<void> {
    const run = this.withDerived(stated);
    for (const input of scope.inputs) this.inputs.add(predicateKey(input));
    for (const { rules, recursive } of scope.analysis.components) {
      if (this.stageOf.has(rules[0]!)) continue;
      const stage = rules.map((rule) => new DiskRule(rule, this.ruleCount++));
      for (const atom of rules.flatMap((rule) => rule.head)) this.concluded.add(predicateKey(atom));
      await this.saturate(
        recursive ? stage : [],
        stage.map((rule): Job => [rule, START]),
        run,
      );
      this.stageOf.set(rules[0]!, stage);
    }
    this.stages = scope.program.analysis.components.map(({ rules }) => this.stageOf.get(rules[0]!) ?? []);
  }

  /** Delete and rederive, stage by stage. `stated` reads the facts as they are after the change. */
  async update(change: Change, stated: Run): Promise<void> {
    const run = this.withDerived(stated);
    const [gained, lost] = [new AtomSet(run.memory, change.added), new AtomSet(run.memory, change.removed)];
    let [added, removed] = [gained.batches, lost.batches];
    for (const [index, stage] of this.stages.entries()) {
      const doomed = await this.overdelete(stage, { added, removed }, run);
      const retracted = doomed.batches;
      if (doomed.size) await this.store.write({ add: [], remove: retracted });
      const jobs = [
        ...jobsFor(doomed.size ? this.stages.slice(0, index + 1).flat() : [], heads, retracted),
        ...jobsFor(stage, (rule) => [...heads(rule), ...negated(rule)], removed),
        ...jobsFor(stage, positive, added),
      ];
      if (!jobs.length) continue;
      await this.saturate(stage, jobs, run, gained);
      for (const batch of gained.batches) doomed.delete(batch);
      for (const batch of doomed.take()) lost.add(batch);
      [added, removed] = [gained.batches, lost.batches];
    }
  }

  private withDerived(run: Run): Run {
    const { sources } = run;
    return {
      ...run,
      sources: { owners: (predicate) => this.owners(predicate, sources), predicates: () => sources.predicates() },
    };
  }

  /** All that the stage may have derived with the help of a lost atom, or of the absence of a gained one. */
  private async overdelete(stage: readonly DiskRule[], { added, removed }: Change, run: Run): Promise<AtomSet> {
    const doomed = new AtomSet(run.memory);
    let jobs = [...jobsFor(stage, positive, removed), ...jobsFor(stage, negated, added)];
    if (!jobs.length) return doomed;
    const before = { ...run, sources: sourcesAfter(run.sources, { added: removed, removed: [] }) };
    while (jobs.length) {
      const fresh = new AtomSet(run.memory);
      for await (const batch of conclusions(jobs, (rule) => rule.positive, before))
        fresh.add(doomed.add(await this.sift(batch, true, run)));
      jobs = jobsFor(stage, positive, fresh.take());
    }
    return doomed;
  }

  /** Runs the jobs, and then the stage on what they add, until nothing is new. `gained` collects all that is. */
  private async saturate(stage: readonly DiskRule[], first: readonly Job[], run: Run, gained?: AtomSet): Promise<void> {
    const [found, round] = [new AtomSet(run.memory), new AtomSet(run.memory)];
    const flush = async (): Promise<void> => {
      const sifted = await Promise.all(found.take().map((batch) => this.sift(batch, false, run)));
      const add = sifted.filter((batch) => batch.size);
      if (add.length) await this.store.write({ add, remove: [] });
      for (const batch of add) for (const set of [stage.length ? round : undefined, gained]) set?.add(batch);
      await run.deadline.pause();
    };
    for (let jobs = first; jobs.length; jobs = jobsFor(stage, positive, round.take())) {
      for await (const batch of conclusions(jobs, (rule) => rule.matches, run)) {
        found.add(batch);
        if (found.size >= MAX_BATCH) await flush();
      }
      await flush();
    }
  }

  /** The atoms that are in the store, or those that are not. */
  private async sift(batch: AtomBatch, stored: boolean, { deadline }: Run): Promise<AtomBatch> {
    const holds = await this.store.check(batch, deadline);
    const rows = [...holds.keys()].filter((row) => holds[row] === stored);
    return { predicate: batch.predicate, ...gatherTuples(batch, rows) };
  }
}

const heads = (rule: Rule): readonly Atom[] => rule.head;
const positive = (rule: Rule): readonly Atom[] => rule.body.atoms;
const negated = (rule: Rule): readonly Atom[] => rule.body.negated.flat();

function jobsFor(
  rules: readonly DiskRule[],
  atomsOf: (rule: Rule) => readonly Atom[],
  batches: readonly AtomBatch[],
): Job[] {
  const jobs: Job[] = [];
  for (const rule of batches.length ? rules : []) {
    for (const atom of atomsOf(rule.rule)) {
      for (const batch of batches) {
        const keys = rule.keysFrom(atom, batch);
        if (keys) jobs.push([rule, keys]);
      }
    }
  }
  return jobs;
}

async function* conclusions(
  jobs: readonly Job[],
  queryOf: (rule: DiskRule) => Algebra,
  run: Run,
): AsyncIterable<AtomBatch> {
  for (const [rule, keys] of jobs)
    for await (const rows of evaluate(queryOf(rule), run, keys)) yield* rule.conclusions(rows);
}
