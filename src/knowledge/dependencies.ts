import { sourcesAfter, type Change, type Concern, type Federation } from '../federation/index.js';
import {
  BeringError,
  boundVariables,
  hasCode,
  isVariable,
  predicateKey,
  predicateOf,
  spellingOf,
  variablesOf,
  type Atom,
  type Constraint,
  type Predicate,
  type Rule,
  type Theory,
  type Variable,
} from '../logic/index.js';
import { evaluate, project, type Batch, type Run } from '../query/index.js';
import { violationQueries, type ViolationQuery } from '../reasoning/index.js';
import { gatherTuples, rowKey, type AtomBatch } from '../store/index.js';

export interface Breach {
  readonly name: string;
  readonly count: number;
  readonly examples: readonly string[];
  /** Why it could not be tested. */
  readonly failure?: string;
}

/** One way in which a change can break a dependency, with the variables that the changed atom then fixes. */
interface Seed {
  readonly from: keyof Change;
  readonly atom: Atom;
  readonly variables: readonly Variable[];
}

const EXAMPLES = 3;

/** Holds the data to what the config declares of it, since the optimiser takes that on trust. */
export class Dependencies {
  private readonly queries: readonly ViolationQuery[];
  private readonly byPredicate: Map<string, ViolationQuery[]> = new Map();
  private readonly seeds: Map<ViolationQuery, readonly Seed[]> = new Map();

  constructor(declared: Theory) {
    this.queries = violationQueries(declared);
    for (const query of this.queries)
      for (const key of query.predicates)
        if (!this.byPredicate.get(key)?.push(query)) this.byPredicate.set(key, [query]);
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

  /** Those that a change of the predicates could break. With a federation, not those that a store guarantees. */
  concern(predicates: readonly Predicate[], federation?: Federation): Concern | undefined {
    const queries = this.reading(predicates, federation);
    if (!queries.length) return undefined;
    const read = new Set(queries.flatMap((query) => query.predicates));
    return {
      reads: (predicate) => read.has(predicateKey(predicate)),
      isMonotone: queries.every((query) => this.seedsOf(query).every(({ from }) => from === 'added')),
    };
  }

  /**
   * Throws if the change would break a dependency in a place where it holds now. It reads only what joins with the
   * changed atoms. With a federation, it passes over those that a store guarantees.
   */
  async validate(change: Change, before: Run, changed?: Run, federation?: Federation): Promise<void> {
    const predicates = [...change.added, ...change.removed].map(({ predicate }) => predicate);
    const queries = this.reading(predicates, federation);
    if (!queries.length) return;
    const after = changed ?? { ...before, sources: sourcesAfter(before.sources, change) };
    for (const query of queries) {
      const tried = new Set<string>();
      for (const { from, atom, variables } of this.seedsOf(query)) {
        for (const batch of change[from]) {
          const keys = predicateKey(batch.predicate) === predicateKey(atom) && keysOf(atom, variables, batch, tried);
          if (keys && keys.size) await refuseNewBreach(query, keys, before, after);
        }
      }
    }
  }

  private reading(predicates: readonly Predicate[], federation: Federation | undefined): ViolationQuery[] {
    if (!this.size) return [];
    const queries = [
      ...new Set(predicates.flatMap((predicate) => this.byPredicate.get(predicateKey(predicate)) ?? [])),
    ];
    return federation ? queries.filter(({ statement }) => !isGuaranteed(statement, federation)) : queries;
  }

  private seedsOf(query: ViolationQuery): readonly Seed[] {
    return this.seeds.get(query) ?? this.seeds.set(query, seedsIn(query)).get(query)!;
  }
}

/** A breach needs an atom of the body to come, or one of the head or under a negation to go. */
function seedsIn({ statement }: ViolationQuery): Seed[] {
  const { atoms, negated } = statement.body;
  const bound = boundVariables(statement.body);
  const seed = (from: keyof Change, atom: Atom): Seed => ({
    from,
    atom,
    variables: variablesOf([atom]).filter((variable) => bound.has(variable)),
  });
  const absent = [...negated.flat(), ...(statement.kind === 'rule' ? statement.head : [])];
  return [...atoms.map((atom) => seed('added', atom)), ...absent.map((atom) => seed('removed', atom))];
}

/** The values that the batch's atoms give the variables, where they fit the atom's constants and have not been tried. */
function keysOf({ terms }: Atom, variables: readonly Variable[], batch: AtomBatch, tried: Set<string>): Batch {
  const columns = variables.map((variable) => batch.columns[terms.indexOf(variable)]!);
  const rows: number[] = [];
  for (let row = 0; row < batch.size; row++) {
    const fits = terms.every((term, position) => isVariable(term) || batch.columns[position]![row] === term);
    if (fits && tried.size < tried.add(`${variables.join()}\n${rowKey(columns, row)}`).size) rows.push(row);
  }
  return { variables, ...gatherTuples({ size: batch.size, columns }, rows) };
}

async function refuseNewBreach({ name, algebra }: ViolationQuery, keys: Batch, before: Run, after: Run): Promise<void> {
  for await (const batch of evaluate(algebra, after, keys)) {
    const old = new Set<string>();
    for await (const earlier of evaluate(algebra, before, batch)) {
      const { columns } = project(earlier, batch.variables);
      for (let row = 0; row < earlier.size; row++) old.add(rowKey(columns, row));
    }
    for (let row = 0; row < batch.size; row++) {
      if (old.has(rowKey(batch.columns, row))) continue;
      const message = `Nothing was changed: the change would break the dependency ${name}, for ${describe(batch, row)}`;
      throw new BeringError('CONSTRAINT_VIOLATED', message, { constraint: name });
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
