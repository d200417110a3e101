import { createHash } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { KnowledgeBase, type KnowledgeOptions } from '../../knowledge/index.js';
import { BeringError, isVariable, type Term } from '../../logic/index.js';
import { columnOf, type Method } from '../../query/index.js';
import { Deadline, rowKey, type CatalogEntry } from '../../store/index.js';
import type { Candidate } from './candidates.js';
import { lend } from './lent-store.js';
import { Meter, type Times } from './meter.js';
import type { NamedQuery } from './workload.js';

/** The candidate that stands in for each predicate's store. Other predicates are read where they are. */
export type Assignment = ReadonlyMap<Term, Candidate>;

export interface Sample extends Times {
  readonly milliseconds: number;
  readonly answers: number;
  readonly calls: number;
  /** Equal for equal answers in any order, if it was asked for. */
  readonly digest: bigint;
  readonly read: ReadonlySet<Term>;
}

/** The user's knowledge base, rules and views included, as it would be with some predicates in other stores. */
export class Trial {
  private constructor(
    private readonly kb: KnowledgeBase,
    private readonly meter: Meter,
    private readonly whole: Deadline,
  ) {}

  /** `base` has the user's own stores, open, and a scratch folder as its `dataDir`. `whole` ends the comparison. */
  static async open(base: KnowledgeOptions, assignment: Assignment, whole: Deadline): Promise<Trial> {
    const meter = new Meter();
    const stays = ({ name, source }: CatalogEntry): boolean => source !== 'managed' || !assignment.has(name);
    const handles = [
      ...base.handles.map(({ store, viewNames }) => ({ store: lend(store, stays, meter), claims: [], viewNames })),
      ...[...new Set(assignment.values())].map((candidate) => ({
        store: lend(candidate.store, ({ name }) => assignment.get(name) === candidate, meter),
        claims: [],
        viewNames: [],
      })),
    ];
    const dataDir = mkdtempSync(join(base.dataDir, 'trial-'));
    return new Trial(await KnowledgeBase.open({ ...base, handles, dataDir }), meter, whole);
  }

  /** Reads all the answers once. Gives the reason if the query fails. */
  async run(query: NamedQuery, method: Method, withDigest: boolean): Promise<Sample | string> {
    const { kb, meter, whole } = this;
    whole.check();
    meter.reset();
    const deadline = new Deadline(kb.limits.timeoutMs);
    const transaction = kb.read({ deadline });
    const variables = query.columns.filter(isVariable);
    let answers = 0;
    let digest = 0n;
    const start = performance.now();
    try {
      for await (const batch of transaction.rows(query.algebra, { method })) {
        whole.check();
        answers += batch.size;
        if (!withDigest) continue;
        const columns = variables.map((variable) => columnOf(batch, variable));
        for (let row = 0; row < batch.size; row++)
          digest += createHash('sha1').update(rowKey(columns, row)).digest().readBigUInt64LE();
      }
      const milliseconds = performance.now() - start;
      if (!transaction.complete) return `Its answers are incomplete. ${[...transaction.warnings].join(' ')}`;
      return { milliseconds, answers, digest, calls: meter.calls, read: meter.read, ...meter.times };
    } catch (error) {
      whole.check();
      if (error instanceof BeringError) return error.message;
      throw error;
    } finally {
      deadline.end();
      transaction.close();
    }
  }

  close(): Promise<void> {
    return this.kb.close();
  }
}
