import type { Sources } from '../../federation/index.js';
import { badInput, hasCode, predicateKey, type Predicate, type Term } from '../../logic/index.js';
import { unseen } from '../../query/index.js';
import {
  MAX_BATCH,
  gather,
  gatherTuples,
  rowKey,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
} from '../../store/index.js';
import type { Guard } from './guard.js';
import type { RowPolicy } from './policy.js';

/** What a policy is taken to let through, so that a join starts from a guarded class. The planner learns if it is far off. */
const GUESSED_MEMBERS = 100;
/** A read that is expected to give fewer atoms is simply filtered. */
const WORTH_NARROWING = 1000;

/** Sources in which hidden atoms do not exist. Their readers take no subtree, so no atom gets round the guard. */
export function guardSources(sources: Sources, guard: Guard): Sources {
  const readers = new Map<Reader, Reader>();
  const guarded = (owner: Reader): Reader => {
    if (!readers.has(owner)) readers.set(owner, new GuardedReader(owner, guard));
    return readers.get(owner)!;
  };
  return {
    owners: (predicate: Predicate): readonly Reader[] => sources.owners(predicate).map(guarded),
    predicates: (): readonly Predicate[] => sources.predicates(),
  };
}

class GuardedReader implements Reader {
  readonly name: string;
  readonly virtual: boolean;

  constructor(
    private readonly store: Reader,
    private readonly guard: Guard,
  ) {
    this.name = store.name;
    this.virtual = store.virtual ?? false;
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    const bid = this.store.bid(predicate, bound);
    const isClass = bid && predicate.arity === 1 && !bound.length && this.policiesAt(predicate, 0);
    return isClass ? { ...bid, rows: Math.min(bid.rows, GUESSED_MEMBERS) } : bid;
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { predicate, bound, keys } = request;
    try {
      for await (const matches of this.candidates(request, deadline)) {
        let free = 0;
        const columns = Array.from({ length: predicate.arity }, (_, position) =>
          bound.includes(position)
            ? gather(keys.columns[bound.indexOf(position)]!, matches.keyRows)
            : matches.columns[free++]!,
        );
        const seen = await this.guard.sees(predicate, columns, matches.size);
        const rows = [...seen.keys()].filter((row) => seen[row]);
        if (rows.length) yield { ...gatherTuples(matches, rows), keyRows: gather(matches.keyRows, rows) };
        await deadline.pause();
      }
    } catch (error) {
      throw masked(error, predicate);
    }
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    try {
      const holds = [...(await this.store.check(atoms, deadline))];
      const rows = [...holds.keys()].filter((row) => holds[row]);
      const seen = await this.guard.sees(atoms.predicate, gatherTuples(atoms, rows).columns, rows.length);
      rows.forEach((row, i) => (holds[row] = seen[i]!));
      return holds;
    } catch (error) {
      throw masked(error, atoms.predicate);
    }
  }

  /** At least the visible atoms, each once. Where a read proves far larger than the policy's list, it turns to that list. */
  private async *candidates(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { predicate, bound, keys } = request;
    const expected = keys.size * (this.store.bid(predicate, bound)?.rows ?? 0);
    let narrowing = expected > WORTH_NARROWING ? await this.narrowing(request, expected) : undefined;
    const given: Matches[] = [];
    let read = expected > WORTH_NARROWING ? Infinity : 0;
    const mayTurn =
      !read && [...Array(predicate.arity).keys()].some((position) => this.policiesAt(predicate, position));
    const direct = mayTurn ? { ...request, wanted: request.wanted ?? WORTH_NARROWING + 1 } : request;
    for await (const matches of narrowing ? [] : this.store.enumerate(direct, deadline)) {
      const wasSmall = read <= WORTH_NARROWING;
      if ((read += matches.size) <= WORTH_NARROWING) given.push(matches);
      else if (wasSmall && (narrowing = await this.narrowing(request, read))) break;
      yield matches;
    }
    if (!narrowing) return;
    const seen = new Set<string>();
    for (const matches of given) unseen(matches, seen, this.guard.memory);
    for await (const matches of this.byMembers(request, narrowing, deadline))
      yield seen.size ? unseen(matches, seen, this.guard.memory) : matches;
  }

  /** For each role, a policy that must let the term at this position through. Undefined if a role has none. */
  private policiesAt(predicate: Predicate, position: number): RowPolicy[] | undefined {
    const { exposure } = this.guard;
    const found = this.guard
      .rolesSeeing(predicate)
      .map(({ policies }) => policies.find(({ type }) => exposure.holdsOnly(predicate, position, type)));
    return found.includes(undefined) ? undefined : (found as RowPolicy[]);
  }

  /** A free position and all that may stand there, if looking those up reads less than the request would. */
  private async narrowing({ predicate, bound }: EnumerateRequest, expected: number): Promise<Narrowing | undefined> {
    for (let position = 0; position < predicate.arity; position++) {
      const policies = bound.includes(position) ? undefined : this.policiesAt(predicate, position);
      const bid = policies && this.store.bid(predicate, [position]);
      if (!bid) continue;
      const lists = await Promise.all(policies.map((policy) => this.guard.listed(policy)));
      const members = lists.includes(undefined) ? undefined : [...new Set(lists.flatMap((list) => [...list!]))];
      if (members && members.length * Math.max(1, bid.rows) < expected) return { position, members };
    }
    return undefined;
  }

  private async *byMembers(
    { predicate, bound, keys }: EnumerateRequest,
    narrowing: Narrowing,
    deadline: Deadline,
  ): AsyncIterable<Matches> {
    const numbers = new Map(Array.from({ length: keys.size }, (_, row) => [rowKey(keys.columns, row), row]));
    for await (const columns of this.atomsOf(predicate, narrowing, deadline)) {
      const given = bound.map((position) => columns[position]!);
      const keyRows = columns[0]!.map((_, row) => numbers.get(rowKey(given, row)));
      const rows = [...keyRows.keys()].filter((row) => keyRows[row] !== undefined);
      const free = { size: keyRows.length, columns: columns.filter((_, position) => !bound.includes(position)) };
      yield { ...gatherTuples(free, rows), keyRows: gather(keyRows, rows) as number[] };
    }
  }

  private async *atomsOf(
    predicate: Predicate,
    { position, members }: Narrowing,
    deadline: Deadline,
  ): AsyncIterable<(readonly Term[])[]> {
    for (let start = 0; start < members.length; start += MAX_BATCH) {
      const part = members.slice(start, start + MAX_BATCH);
      const keys = { size: part.length, columns: [part] };
      if (predicate.arity === 1) {
        const holds = await this.store.check({ predicate, ...keys }, deadline);
        yield [part.filter((_, row) => holds[row])];
        continue;
      }
      for await (const { columns, keyRows } of this.store.enumerate({ predicate, bound: [position], keys }, deadline))
        yield columns.toSpliced(position, 0, gather(part, keyRows));
    }
  }
}

interface Narrowing {
  readonly position: number;
  readonly members: readonly Term[];
}

/** A database may quote a value of a hidden row when a view fails, and a policy's error names what it reads. */
export function unreadable(what: string): Error {
  return badInput(`${what} cannot be read. A view or a row policy is at fault; "bering check" tests the views.`);
}

function masked(error: unknown, predicate: Predicate): unknown {
  return hasCode(error, 'BAD_INPUT') ? unreadable(predicateKey(predicate)) : error;
}
