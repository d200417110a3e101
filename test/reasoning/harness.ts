import assert from 'node:assert/strict';
import { after } from 'node:test';
import type { Config } from '../../src/app/config/index.js';
import { derivedStores } from '../../src/app/derived-store.js';
import { writeStatement } from '../../src/formats/index.js';
import {
  DEFAULT_LIMITS,
  atomText,
  isVariable,
  type Atom,
  type Query,
  type Term,
  type Theory,
} from '../../src/logic/index.js';
import { MemoryBudget, columnOf, evaluate } from '../../src/query/index.js';
import { Reasoner, type Reasoning, type Strategy } from '../../src/reasoning/index.js';
import { Deadline, batchAtoms } from '../../src/store/index.js';
import { change, openFederation, runOn } from '../support/federation.js';
import { sortedRows, type Model } from '../support/naive-chase.js';
import { scratch } from '../support/scratch.js';

const LIMITS = { ...DEFAULT_LIMITS, maxDerivedAtoms: 3000, maxRewritings: 60, maxQueryAtoms: 8 };

const openDiskStore = derivedStores({ dataDir: scratch(), prefixes: {}, limits: LIMITS } as Config);

/** Real stores that many random cases use in turn. */
export async function openBench() {
  const federation = await openFederation({ b: ['b', 'q'], c: ['r'] });
  after(() => federation.close());
  let stated = new Map<string, Atom>();

  async function reading<T>(
    reasoner: Reasoner,
    work: (reasoning: Reasoning, run: ReturnType<typeof runOn>) => Promise<T>,
  ) {
    const run = runOn(federation);
    const reasoning = reasoner.at(federation.version, run);
    try {
      return await work(reasoning, run);
    } finally {
      reasoning.close();
    }
  }

  function difference(facts: readonly Atom[]) {
    const wanted = new Map(facts.map((atom) => [atomText(atom), atom]));
    return { wanted, remove: [...stated].filter(([text]) => !wanted.has(text)).map(([, atom]) => atom) };
  }

  return {
    reading,
    /** Makes the stores hold exactly these. With a reasoner, it may refuse. */
    async state(facts: readonly Atom[], reasoner?: Reasoner) {
      const { wanted, remove } = difference(facts);
      const write = async () => ({ add: batchAtoms(facts), remove: batchAtoms(remove) });
      if (reasoner)
        await federation.writer.change(write, (made) => reasoner.validate(made, runOn(federation)), new Deadline());
      else await change(federation, facts, remove);
      stated = wanted;
    },
    async under<T>(theory: Partial<Theory>, work: (reasoner: Reasoner) => Promise<T>, onDisk = false) {
      const whole = { rules: [], constraints: [], uniqueNames: false, ...theory };
      const options = { theory: whole, federation, limits: LIMITS, memory: MemoryBudget.ofProcess() };
      const reasoner = new Reasoner({ ...options, openDiskStore: onDisk ? openDiskStore : undefined });
      try {
        return await work(reasoner);
      } catch (error) {
        const shown = [...whole.rules, ...whole.constraints].map(writeStatement);
        (error as Error).message += `\n${shown.join('\n')}\nfacts: ${[...stated.keys()].join(', ')}`;
        throw error;
      } finally {
        await reasoner.close();
      }
    },
    ask: (reasoner: Reasoner, { answer, body }: Query, strategy: Strategy, model?: Model) =>
      reading(reasoner, async (reasoning, run) => {
        const variables = [...new Set(answer.filter(isVariable))];
        const prepared = await reasoning.prepare({ kind: 'match', variables, body }, strategy, run);
        const rows: Term[][] = [];
        for await (const batch of evaluate(prepared.algebra, prepared.run)) {
          const at = (term: Term, row: number) =>
            isVariable(term) ? columnOf(batch, term)[row]! : (model?.merged.get(term) ?? term);
          for (let row = 0; row < batch.size; row++) rows.push(answer.map((term) => at(term, row)));
        }
        assert.equal(sortedRows(rows).length, rows.length, 'an answer came twice');
        return { rows: sortedRows(rows), complete: prepared.complete, warnings: prepared.warnings };
      }),
  };
}

/** `CASES=20 npm test` runs twenty times as many, and `SEED` picks others. */
export function cases(count: number) {
  const { CASES = 1, SEED = 4 } = process.env;
  return { numRuns: count * Number(CASES), seed: Number(SEED), endOnFailure: true, includeErrorInReport: true };
}
