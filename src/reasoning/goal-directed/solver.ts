import {
  BeringError,
  bodyOf,
  predicateOf,
  type Atom,
  type Match,
  type Predicate,
  type Rule,
} from '../../logic/index.js';
import { bidOf, evaluate, type Run } from '../../query/index.js';
import { NO_KEYS, gatherTuples, rowKey, type Reader, type Tuples } from '../../store/index.js';
import type { Sources } from '../../federation/index.js';
import { budgetFor, tableOptions } from '../budget.js';
import { statedSize } from '../inputs.js';
import type { ReasonerOptions } from '../reasoning.js';
import type { Scope } from '../scope.js';
import {
  CompiledRule,
  Encoding,
  RelationLayout,
  Lock,
  Oracle,
  Stopped,
  TableReader,
  Tables,
  fetchStated,
  generalAtom,
  saturate,
  type Clause,
  type Effort,
} from '../tables/index.js';
import { DemandReader } from './demand-reader.js';
import { Demands, type Target } from './demands.js';

/** A round trip to a store costs about as much as reading this many atoms in bulk. */
const CALL_WEIGHT = 50;

/** What it costs to compile one atom of a clause. */
const ATOM_FUEL = 100;
/** Reading one atom costs about as much as this many steps of a join. */
const STEPS_PER_ATOM = 32;
const OVERRUN = new BeringError('CANCELLED', 'Goal-directed reasoning took longer than it was allowed');

/** Another way to the same atoms, for a solver that has done more work than that way would take. */
export interface Rescue {
  /** In atoms. */
  readonly after: number;
  /** Undefined if that way proves dearer still. */
  take(): Promise<Sources | undefined>;
}

/** Derives, for one request, only what its questions need, and reads only the stated atoms that those reach. */
export class Solver implements Target {
  readonly tables: Tables;
  /** The budget that ran out, if one did. Questions are then answered from what is there. */
  stopped: Stopped | undefined;
  private readonly stage: { rules: CompiledRule[]; oracles: Oracle[] } = { rules: [], oracles: [] };
  private readonly demands: Demands;
  private readonly lock: Lock = new Lock();
  /** A negation is decided by a solver of its own, in which the negated atoms are complete when it answers. */
  private readonly refuters: Solver[] = [];
  private calls: number = 0;
  /** Whether an answer may have shown a term that it invented, which no other way would know. */
  private isCommitted: boolean = false;

  /** `depth` counts the negations that it lies under. */
  constructor(
    private readonly scope: Scope,
    private readonly options: ReasonerOptions,
    private readonly stated: Sources,
    readonly traced: boolean = false,
    private readonly depth: number = 0,
  ) {
    this.tables = new Tables({ ...tableOptions(options), traced });
    // No chain of real dependencies has more negations than the rules do, so deeper ones cannot matter.
    const isPositive = (rule: Rule): boolean => !rule.body.negated.length;
    const isTooDeep = depth > 0 && depth > scope.program.rules.filter((rule) => !isPositive(rule)).length;
    this.demands = new Demands(isTooDeep ? scope.rules.filter(isPositive) : scope.rules, scope.encoding, this);
  }

  /** The work done so far, in atoms. */
  get spent(): number {
    let atoms = (this.calls + this.stage.rules.length) * CALL_WEIGHT + this.tables.meter.steps / STEPS_PER_ATOM;
    for (const relation of this.tables.relations) atoms += relation.size;
    return this.refuters.reduce((sum, refuter) => sum + refuter.spent, atoms);
  }

  /** The stated and derived atoms as one. */
  sources(run: Run, rescue?: Rescue): Sources {
    const size = Math.min(statedSize(this.scope.inputs, this.stated), Number.MAX_SAFE_INTEGER);
    const { allowance, effort } = budgetFor(this.scope, this.options, { ...run, sources: this.stated });
    this.tables.meter.allow(allowance, this.tables.meter.derived);
    let rescued: Promise<Sources | undefined> | undefined;
    const watch = (): void => {
      if (rescue && !rescued && !this.isCommitted && this.spent > rescue.after) throw OVERRUN;
    };
    const readerFor = async (predicate: Predicate, bound: readonly number[], keys: Tuples): Promise<Reader> => {
      const instead = await rescued;
      if (instead) return instead.owners(predicate)[0]!;
      try {
        await this.lock.hold(run.deadline, () => this.solve(predicate, bound, keys, { ...effort, watch }));
      } catch (error) {
        if (error !== OVERRUN) throw error;
        rescued ??= rescue!.take();
        return readerFor(predicate, bound, keys);
      }
      // Another question may have overrun meanwhile, and all answers must come from one side.
      if (await rescued) return readerFor(predicate, bound, keys);
      this.isCommitted ||= this.tables.dictionary.invented > 0;
      return new TableReader(this.scope.encoding.layout(predicate, this.tables), this.tables.moment);
    };
    return this.scope.serve(this.stated, (predicate) => [
      new DemandReader(size, this.scope.rules.length, (bound, keys) => readerFor(predicate, bound, keys)),
    ]);
  }

  /** Adds a rule that runs unasked, at the next `run`. */
  pursue(rule: Rule): void {
    this.demands.pursue(rule);
  }

  async run(effort: Effort): Promise<void> {
    await this.tables.meter.drive(this.demands.flush(this.tables.meter), effort);
    await saturate(this.stage, this.tables, effort);
  }

  close(): void {
    this.tables.meter.release();
    for (const refuter of this.refuters) refuter.close();
  }

  clause(clause: Clause): void {
    this.stage.rules.push(new CompiledRule(clause, this.tables));
    this.tables.meter.fuel -= (clause.head.length + clause.body.atoms.length) * ATOM_FUEL;
  }

  rowsPerKey(atom: Atom, bound: readonly number[]): number | undefined {
    const predicate = statedPredicate(predicateOf(atom));
    return bidOf(this.stated.owners(predicate), predicate, bound)?.rows;
  }

  lookUp(keys: Atom, spelled: Predicate, bound: readonly number[], into: Predicate): void {
    const predicate = statedPredicate(spelled);
    if (!this.scope.encoding.asTriples && !this.stated.owners(predicate).length) return;
    const layouts = [new RelationLayout(this.tables, generalAtom(into))];
    this.ask(keys, (rows, effort) => fetchStated(predicate, bound, rows, layouts, effort));
  }

  refute(keys: Atom, spelled: readonly Atom[], absent: Atom): void {
    const atoms = spelled.map(Encoding.read);
    const match: Match = { kind: 'match', variables: keys.terms, body: bodyOf(atoms) };
    const layout = new RelationLayout(this.tables, generalAtom(predicateOf(absent)));
    let refuter: Solver | undefined;
    this.ask(keys, async (rows, { run }) => {
      if (!refuter) {
        refuter = new Solver(this.scope.program.scopeOf(atoms), this.options, this.stated, false, this.depth + 1);
        this.refuters.push(refuter);
      }
      const present = new Set<string>();
      const below = { ...run, sources: refuter.sources(run), hideInvented: false };
      for await (const { size, columns } of evaluate(match, below, { ...rows, variables: keys.terms }))
        for (let row = 0; row < size; row++) present.add(rowKey(columns, row));
      if (refuter.stopped) throw refuter.stopped;
      const others = [...Array(rows.size).keys()].filter((row) => !present.has(rowKey(rows.columns, row)));
      layout.addStated(gatherTuples(rows, others));
    });
  }

  private ask(keys: Atom, answer: (rows: Tuples, effort: Effort) => Promise<void>): void {
    const counted = (rows: Tuples, effort: Effort): Promise<void> => (this.calls++, answer(rows, effort));
    this.stage.oracles.push(new Oracle(this.tables.relationOf(keys), this.tables, counted));
  }

  private async solve(predicate: Predicate, bound: readonly number[], keys: Tuples, effort: Effort): Promise<void> {
    if (this.stopped) return;
    const general = generalAtom(predicate);
    const spelled = this.scope.encoding.spell(general);
    const free = general.terms.filter((_, position) => !bound.includes(position));
    const given = spelled.terms.flatMap((term, position) => (free.includes(term) ? [] : [position]));
    const demand = this.demands.open(spelled, given);
    new RelationLayout(this.tables, demand).addStated(demand.terms.length ? keys : NO_KEYS);
    try {
      await this.run(effort);
    } catch (error) {
      if (!(error instanceof Stopped) || this.scope.analysis.chase.ends) throw error;
      this.stopped = error;
    }
  }
}

function statedPredicate(spelled: Predicate): Predicate {
  return predicateOf(Encoding.read(generalAtom(spelled)));
}
