import { sourcesAfter, type Change, type Federation } from '../federation/index.js';
import {
  BeringError,
  hasCode,
  predicateKey,
  predicateOf,
  spellingOf,
  type Constraint,
  type Rule,
  type Theory,
} from '../logic/index.js';
import { evaluate, project, type Batch, type Run } from '../query/index.js';
import { violationQueries, type ViolationQuery } from '../reasoning/index.js';
import { rowKey } from '../store/index.js';

export interface Breach {
  readonly name: string;
  readonly count: number;
  readonly examples: readonly string[];
  /** Why it could not be tested. */
  readonly failure?: string;
}

const EXAMPLES = 3;

/** Holds the data to what the config declares of it, since the optimiser takes that on trust. */
export class Dependencies {
  private readonly queries: readonly ViolationQuery[];

  constructor(declared: Theory) {
    this.queries = violationQueries(declared);
  }

  get size(): number {
    return this.queries.length;
  }

  async *breaches(run: Run, federation: Federation): AsyncIterable<Breach> {
    for (const { name, statement, algebra } of this.queries) {
      if (isGuaranteed(statement, federation)) continue;
      let count = 0;
      const examples: string[] = [];
      try {
        for await (const batch of evaluate(algebra, run)) {
          count += batch.size;
          for (let row = 0; row < batch.size && examples.length < EXAMPLES; row++) examples.push(describe(batch, row));
        }
      } catch (error) {
        // One view that cannot be read says nothing of the other dependencies. An outage would only repeat itself.
        if (!hasCode(error, 'BAD_INPUT')) throw error;
        yield { name, count, examples, failure: error.message };
        continue;
      }
      if (count) yield { name, count, examples };
    }
  }

  /** Throws if the change would break a dependency in a place where it holds now. */
  async validate(change: Change, run: Run): Promise<void> {
    if (!this.size) return;
    const touched = new Set([...change.added, ...change.removed].map(({ predicate }) => predicateKey(predicate)));
    const after = { ...run, sources: sourcesAfter(run.sources, change) };
    for (const { name, algebra, predicates } of this.queries) {
      if (![...predicates].some((predicate) => touched.has(predicate))) continue;
      for await (const batch of evaluate(algebra, after)) {
        const old = new Set<string>();
        for await (const before of evaluate(algebra, run, batch)) {
          const { columns } = project(before, batch.variables);
          for (let row = 0; row < before.size; row++) old.add(rowKey(columns, row));
        }
        for (let row = 0; row < batch.size; row++) {
          if (old.has(rowKey(batch.columns, row))) continue;
          const message = `Nothing was changed: the change would break the dependency ${name}, for ${describe(batch, row)}`;
          throw new BeringError('CONSTRAINT_VIOLATED', message, { constraint: name });
        }
      }
    }
  }
}

/** Most of what `init` declares only says that views read the same row, and testing that would scan a table for each column. */
function isGuaranteed(statement: Rule | Constraint, { ownership }: Federation): boolean {
  if (statement.kind !== 'rule') return false;
  const [owner, ...others] = new Set(statement.body.atoms.flatMap((atom) => ownership.owners(predicateOf(atom))));
  return others.length === 0 && !owner?.failure && (owner?.store.guarantees?.(statement) ?? false);
}

function describe({ variables, columns }: Batch, row: number): string {
  return variables.map((variable, i) => `${spellingOf(variable)} = ${columns[i]![row]}`).join(', ');
}
