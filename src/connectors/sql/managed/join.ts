import { isVariable, type Term } from '../../../logic/index.js';
import { gather, type JoinRequest, type Matches } from '../../../store/index.js';
import type { Sql } from '../database.js';
import type { Relation } from './catalog.js';
import { ABSENT } from './dictionary.js';
import { accessPath, expectedRows } from './estimate.js';
import { columnName, scopeOf, upTo } from './layout.js';
import { PageReader } from './pages.js';
import { knownRows, rowsAtOnce, toMatches, type Access } from './read.js';

/** An atom on a managed predicate. */
export interface Goal {
  readonly relation: Relation;
  readonly terms: readonly Term[];
}

/** Partial answers as ids, each with the key that it came from. */
interface Bindings {
  readonly keyRows: number[];
  readonly variables: readonly Term[];
  readonly ids: readonly number[][];
}

/** A statement aims at this share of its limit, which leaves room for skew. */
const FILL = 0.5;

export async function* joinGoals(access: Access, goals: readonly Goal[], request: JoinRequest): AsyncIterable<Matches> {
  const { bound, keys, outputs, wanted } = request;
  const constants = [...new Set(goals.flatMap(({ terms }) => terms.filter((term) => !isVariable(term))))];
  const constantIds = await access.dictionary.idsOf(access.session, constants);
  if (constantIds.includes(ABSENT)) return;
  const idOf = new Map(constants.map((term, i) => [term, constantIds[i]!]));
  const join = new Join(access, inCheapOrder(goals, bound), idOf, outputs, wanted);
  for (let start = 0; start < keys.size; start += access.pageRows) {
    const { rows, ids } = await knownRows(access, keys, start, access.pageRows);
    yield* join.from(0, { keyRows: rows, variables: bound, ids });
  }
}

function boundIn({ terms }: Goal, known: ReadonlySet<Term>): number[] {
  return upTo(terms.length).filter((position) => !isVariable(terms[position]!) || known.has(terms[position]!));
}

/** Takes next the goal with the fewest expected rows. Also gives those rows, for each partial answer before it. */
function inCheapOrder(goals: readonly Goal[], bound: readonly Term[]): (Goal & { rows: number })[] {
  const known = new Set(bound);
  const left = new Set(goals);
  return goals.map(() => {
    const options = [...left].map((goal) => ({ goal, rows: expectedRows(goal.relation, boundIn(goal, known)) }));
    const linked = options.filter(({ goal }) => goal.terms.some((term) => isVariable(term) && known.has(term)));
    const { goal, rows } = (linked.length ? linked : options).reduce((a, b) => (b.rows < a.rows ? b : a));
    left.delete(goal);
    for (const term of goal.terms) known.add(term);
    return { ...goal, rows };
  });
}

/**
 * Joins in statements of bounded size, so that none holds the database for long and none stays open. One statement
 * takes as many partial answers through all the goals as fit. If even one is too much, its next goal is read in pages.
 */
class Join {
  /** For each depth, how many partial answers one statement should take; below 1 if not even one. */
  private readonly strides: number[];
  private readonly maxLimit: number;
  private limit: number;

  constructor(
    private readonly access: Access,
    private readonly goals: readonly (Goal & { rows: number })[],
    private readonly constants: ReadonlyMap<Term, number>,
    private readonly outputs: readonly Term[],
    wanted: number | undefined,
  ) {
    this.maxLimit = rowsAtOnce(access, outputs.length / 2);
    this.limit = Math.min(Math.max(16, Math.ceil(wanted ?? Infinity)), this.maxLimit);
    this.strides = goals.map((_, depth) => {
      const rows = goals.slice(depth).reduceRight((after, goal) => Math.max(1, goal.rows * after), 1);
      return (this.limit * FILL) / rows;
    });
  }

  async *from(depth: number, given: Bindings): AsyncIterable<Matches> {
    if (depth === this.goals.length) {
      const ids = this.outputs.map((variable) => given.ids[given.variables.indexOf(variable)]!);
      if (given.keyRows.length) yield await toMatches(this.access, given.keyRows, ids);
      return;
    }
    for (let start = 0; start < given.keyRows.length;) {
      const stride = this.strides[depth]!;
      const part = slice(given, start, start + Math.max(1, Math.floor(stride)));
      const size = part.keyRows.length;
      const limit = this.limit;
      const found = stride < 1 ? undefined : await this.attempt(depth, part, limit);
      if (found) {
        const [rows, ...ids] = found as [number[], ...number[][]];
        const fitting = (size * this.grow() * FILL) / Math.max(1, rows.length);
        if (size >= Math.floor(stride)) this.strides[depth] = Math.max(1, Math.min(stride * 2, fitting));
        if (rows.length) yield await toMatches(this.access, gather(part.keyRows, rows), ids);
      } else if (size > 1) {
        this.strides[depth] = Math.max(1, size / 4);
        continue;
      } else for await (const extended of this.extend(depth, part)) yield* this.from(depth + 1, extended);
      start += size;
    }
  }

  private grow(): number {
    return (this.limit = Math.min(this.limit * 4, this.maxLimit));
  }

  /** Undefined if the result is too large, or took too long. */
  private async attempt(depth: number, part: Bindings, limit: number): Promise<number[][] | undefined> {
    const { session } = this.access;
    const sql = this.statement(this.goals.slice(depth), part, this.outputs, limit);
    const width = this.outputs.length + 1;
    const found = await (session.briefly ? session.briefly(width, sql) : session.columns(width, sql));
    return found && found[0]!.length < limit ? found : undefined;
  }

  private statement(goals: readonly Goal[], part: Bindings, outputs: readonly Term[], limit: number): Sql {
    const { dialect } = this.access;
    return (bind) => {
      const keys = dialect.valueTable(part.ids.length ? part.ids : [[0]], bind);
      const places = new Map(part.variables.map((variable, i) => [variable, keys.columns[i]!]));
      const joins = goals.map(({ relation: { layout }, terms }, i) => {
        const conditions = [...(dialect.watch?.(`t${i}.c0`) ?? []), ...scopeOf(layout, `t${i}`)];
        terms.forEach((term, position) => {
          const column = `t${i}.${columnName(position)}`;
          const value = isVariable(term) ? places.get(term) : bind(this.constants.get(term));
          if (value) conditions.push(`${column} = ${value}`);
          else places.set(term, column);
        });
        return dialect.lookUp(layout.shape.name, conditions.join(' AND ') || '1 = 1', `t${i}`);
      });
      const selected = [keys.row, ...outputs.map((variable) => places.get(variable))];
      return `SELECT ${selected.join(', ')} FROM ${keys.from} ${joins.join(' ')} LIMIT ${bind(limit)}`;
    };
  }

  /** Extends one partial answer by one goal. */
  private async *extend(depth: number, one: Bindings): AsyncIterable<Bindings> {
    const { session, dialect, pageRows } = this.access;
    const goal = this.goals[depth]!;
    const { relation, terms } = goal;
    const bound = boundIn(goal, new Set(one.variables));
    if (bound.length === terms.length) {
      const [found] = await session.columns(1, this.statement([goal], one, [], 1));
      if (found!.length) yield one;
      return;
    }
    const idAt = (position: number): number | undefined =>
      this.constants.get(terms[position]!) ?? one.ids[one.variables.indexOf(terms[position]!)]?.[0];
    const path = accessPath(relation, bound);
    const selected = [...new Set([...path.rest, ...upTo(terms.length).filter((p) => !path.sought.includes(p))])];
    const fresh = [...new Set(terms.filter((_, position) => !bound.includes(position)))];
    const reader = new PageReader(session, dialect, relation.layout, path, selected, this.limit, pageRows);
    const probe = path.sought.map((position) => [idAt(position)!]);
    for await (const page of reader.read(probe, 1)) {
      const columnOf = (term: Term): number[] => page.columns[selected.indexOf(terms.indexOf(term))]!;
      let kept = upTo(page.probes.length);
      for (const [i, position] of selected.entries()) {
        if (position === terms.length) continue;
        const [column, id] = [page.columns[i]!, idAt(position)];
        const first = id === undefined ? columnOf(terms[position]!) : undefined;
        if (first !== column) kept = kept.filter((row) => column[row] === (id ?? first![row]));
      }
      const repeated = ([value]: number[]): number[] => Array<number>(kept.length).fill(value!);
      yield {
        keyRows: repeated(one.keyRows),
        variables: [...one.variables, ...fresh],
        ids: [...one.ids.map(repeated), ...fresh.map((variable) => gather(columnOf(variable), kept))],
      };
    }
  }
}

function slice({ keyRows, variables, ids }: Bindings, start: number, end: number): Bindings {
  return { keyRows: keyRows.slice(start, end), variables, ids: ids.map((column) => column.slice(start, end)) };
}
