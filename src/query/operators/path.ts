import type { Path, Term, Variable } from '../../logic/index.js';
import { MAX_BATCH } from '../../store/index.js';
import { START, columnOf, type Batch } from '../batch.js';
import { ENTRY_BYTES, bytesOf } from '../memory.js';
import type { Operator, Run } from '../run.js';
import type { Operand } from './correlate.js';

/** For each start, the ends that are asked for; undefined where any will do. */
type Goals = Map<Term, Set<Term> | undefined>;

/** The pairs that a path links. It searches breadth first from the end that the keys bind, so it reads only what that reaches. */
export function pathOperand({ from, to, link, repeat }: Path, step: Operator, run: Run): Operand {
  const forward = new Edges(step, link[0], link[1], run);
  const backward = new Edges(step, link[1], link[0], run);
  async function* operator(keys: Batch, wanted?: number): AsyncIterable<Batch> {
    const isReversed = keys.variables.includes(to) && !keys.variables.includes(from);
    const [edges, variables] = isReversed ? [backward, [to, from] as const] : [forward, [from, to] as const];
    const goals = keys.variables.length ? goalsOf(keys, ...variables) : await edges.readAll();
    const line = run.report.step(`follow a path (${repeat})`, [from, to]);
    for await (const columns of search(goals, edges, repeat, wanted, run)) {
      line.rows += columns[0].length;
      yield { size: columns[0].length, variables, columns };
    }
  }
  return { operator, certain: [from, to] };
}

function goalsOf(keys: Batch, start: Variable, end: Variable): Goals {
  const goals: Goals = new Map();
  const ends = columnOf(keys, end);
  (columnOf(keys, start) as Term[]).forEach((term, row) =>
    goals.set(term, ends[row] === null ? undefined : (goals.get(term) ?? new Set<Term>()).add(ends[row]!)),
  );
  return goals;
}

/** One start at a time, so that memory is that of the edges and not of the pairs. The reads still serve all starts at once. */
async function* search(
  goals: Goals,
  edges: Edges,
  repeat: Path['repeat'],
  wanted: number | undefined,
  run: Run,
): AsyncIterable<[Term[], Term[]]> {
  let pairs: [Term[], Term[]] = [[], []];
  let due = Math.min(wanted ?? MAX_BATCH, MAX_BATCH);
  let visits = 0;
  const ahead = new Set(goals.keys());
  for (const [start, ends] of goals) {
    const seen = new Set<Term>(repeat === '+' ? [] : [start]);
    let reached = [...seen];
    let missing = ends?.size ?? Infinity;
    for (let depth = 0; ; depth++) {
      for (const term of reached) {
        if (ends && !ends.has(term)) continue;
        missing--;
        pairs[0].push(start);
        if (pairs[1].push(term) < due) continue;
        yield pairs;
        [pairs, due] = [[[], []], Math.min(2 * due, MAX_BATCH)];
      }
      const frontier = depth ? reached : [start];
      if (!missing || !frontier.length || (depth && repeat === '?')) break;
      if (!frontier.every((term) => edges.knows(term))) await edges.read(frontier, ahead, repeat !== '?');
      reached = [];
      for (const term of frontier) {
        for (const next of edges.from(term)) if (seen.size < seen.add(next).size) reached.push(next);
        if ((visits += 1 + edges.from(term).length) < MAX_BATCH) continue;
        visits = 0;
        await run.deadline.pause();
      }
    }
  }
  if (pairs[0].length) yield pairs;
}

const NO_TERMS: readonly Term[] = [];

/** The steps in one direction, each read once. */
class Edges {
  private readonly known: Map<Term, readonly Term[]> = new Map();
  private isWhole: boolean = false;

  constructor(
    private readonly step: Operator,
    private readonly start: Variable,
    private readonly end: Variable,
    private readonly run: Run,
  ) {}

  knows(term: Term): boolean {
    return this.isWhole || this.known.has(term);
  }

  from(term: Term): readonly Term[] {
    return this.known.get(term) ?? NO_TERMS;
  }

  /** Reads the steps from the frontier. Terms that later starts will need, which `ahead` holds, fill up the batch. */
  async read(frontier: readonly Term[], ahead: Set<Term>, goesOn: boolean): Promise<void> {
    const asked = new Set(frontier.filter((term) => !this.knows(term)));
    for (const term of ahead) {
      if (asked.size >= MAX_BATCH) break;
      ahead.delete(term);
      if (!this.knows(term)) asked.add(term);
    }
    const terms = [...asked];
    for (let at = 0; at < terms.length; at += MAX_BATCH) {
      const column = terms.slice(at, at + MAX_BATCH);
      const keys = { size: column.length, variables: [this.start], columns: [column] };
      this.run.memory.charge(bytesOf(keys) + keys.size * ENTRY_BYTES);
      const found = await this.collect(keys);
      for (const term of column) this.known.set(term, found.get(term) ?? NO_TERMS);
      if (goesOn) for (const ends of found.values()) for (const end of ends) if (!this.knows(end)) ahead.add(end);
    }
  }

  /** Reads every step, and gives each term that one starts from. */
  async readAll(): Promise<Goals> {
    if (!this.isWhole) for (const [term, ends] of await this.collect(START)) this.known.set(term, ends);
    this.isWhole = true;
    return new Map([...this.known.keys()].map((term) => [term, undefined]));
  }

  private async collect(keys: Batch): Promise<Map<Term, Term[]>> {
    const found = new Map<Term, Term[]>();
    for await (const batch of this.step(keys)) {
      const columns = [columnOf(batch, this.start), columnOf(batch, this.end)] as [Term[], Term[]];
      this.run.memory.charge(bytesOf({ size: batch.size, columns }) + batch.size * ENTRY_BYTES);
      columns[0].forEach((term, row) => found.get(term)?.push(columns[1][row]!) ?? found.set(term, [columns[1][row]!]));
    }
    return found;
  }
}
