import {
  badInput,
  predicateKey,
  predicateOf,
  type Algebra,
  type Predicate,
  type Variable,
} from '../../../logic/index.js';
import {
  Deadline,
  offerJoin,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Declined,
  type EnumerateRequest,
  type Fence,
  type JoinRequest,
  type Matches,
  type Offer,
  type Write,
  type WriteCounts,
} from '../../../store/index.js';
import type { Database, Session } from '../database.js';
import type { Dialect } from '../dialect.js';
import { Catalog, FORMAT_TABLE, type Entry, type Relation } from './catalog.js';
import { Dictionary, DraftDictionary, type IdFinder } from './dictionary.js';
import { accessPath, expectedRows } from './estimate.js';
import { joinGoals, type Goal } from './join.js';
import { MAX_ARITY, type Encoding } from './layout.js';
import { checkRelation, enumerateRelation, type Access } from './read.js';
import { missingRights, type Need } from './rights.js';
import { deleteAtoms, insertAtoms } from './write.js';

const KEY_COST = 1;
const ROW_COST = 0.4;
/** Below what SQLite and MySQL can join. */
const MAX_JOINED_ATOMS = 40;

/** The predicates that a SQL database holds in our encoding. */
export class ManagedTables {
  private readonly catalog: Catalog;
  private readonly dictionary: Dictionary;
  /** Writes have their own, so that no reader sees an id that may yet be rolled back. */
  private readonly draftDictionary: DraftDictionary;

  constructor(
    private readonly store: string,
    private readonly database: Database,
    private readonly dialect: Dialect,
    private readonly encoding: Encoding,
  ) {
    this.dictionary = new Dictionary(dialect);
    this.draftDictionary = new DraftDictionary(dialect);
    this.catalog = new Catalog(store, dialect, () => {
      this.dictionary.forget();
      this.draftDictionary.forget();
    });
  }

  refresh(deadline: Deadline = new Deadline()): Promise<void> {
    return this.catalog.refresh(this.database.session(deadline));
  }

  holdings(): CatalogEntry[] {
    return this.catalog.all().map(({ name, arity, atomCount }) => ({ name, arity, source: 'managed', atomCount }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid {
    const relation = this.catalog.get(predicate);
    const { callCost } = this.database;
    if (!relation) return { rows: 0, callCost, keyCost: 0, rowCost: 0 };
    const rows = expectedRows(relation, bound);
    const read = bound.length < predicate.arity ? expectedRows(relation, accessPath(relation, bound).sought) : rows;
    return { rows, callCost, keyCost: KEY_COST + (read - rows) * ROW_COST, rowCost: ROW_COST };
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const relation = this.catalog.get(request.predicate) ?? (await this.lookAgain(request.predicate, deadline));
    if (relation) yield* enumerateRelation(this.reading(deadline), relation, request);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    const relation = this.catalog.get(atoms.predicate) ?? (await this.lookAgain(atoms.predicate, deadline));
    return relation ? checkRelation(this.reading(deadline), relation, atoms) : Array<boolean>(atoms.size).fill(false);
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerJoin(algebra, given, (request, deadline) => {
      const fits = request.atoms.length <= MAX_JOINED_ATOMS && request.atoms.every(({ terms }) => terms.length);
      return fits ? this.runJoin(request, deadline) : undefined;
    });
  }

  admit({ add }: Write): void {
    const wide = add.find(({ predicate }) => predicate.arity > MAX_ARITY)?.predicate;
    if (wide)
      throw badInput(`Store "${this.store}" holds atoms of at most ${MAX_ARITY} terms, not ${predicateKey(wide)}`);
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    const add = write.add.filter((batch) => batch.size);
    const remove = write.remove.filter((batch) => batch.size);
    // Where another process may be writing, only the lock tells what there is to remove.
    if (!add.length && !(fence && this.database.shared)) {
      await this.refresh();
      if (!remove.some(({ predicate }) => this.catalog.get(predicate))) return { added: 0, removed: 0 };
    }
    try {
      const atoms = [...add, ...remove].reduce((sum, { size }) => sum + size, 0);
      const [counts, publish] = await this.database.transaction(async (session) => {
        await fence?.();
        return this.apply(session, { add, remove });
      }, atoms);
      publish();
      return counts;
    } catch (error) {
      this.draftDictionary.forget();
      throw error;
    }
  }

  missingRights(): Promise<string[]> {
    const tables = new Set(this.catalog.all().map(({ layout }) => layout.shape.name));
    const needs: Need[] = [
      ['bering_terms', 'id', ['INSERT']],
      ['bering_hashes', 'id', ['INSERT']],
      ['bering_predicates', 'revision', ['INSERT', 'UPDATE']],
      [FORMAT_TABLE, 'revision', ['UPDATE']],
      ...[...tables].map((table): Need => [table, 'c0', ['INSERT', 'DELETE']]),
    ];
    return missingRights(this.database, this.dialect, tables.size ? needs : []);
  }

  private async *runJoin(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> {
    const goals: Goal[] = [];
    for (const atom of request.atoms) {
      const relation = this.catalog.get(predicateOf(atom)) ?? (await this.lookAgain(predicateOf(atom), deadline));
      if (!relation) return;
      goals.push({ relation, terms: atom.terms });
    }
    yield* joinGoals(this.reading(deadline), goals, request);
  }

  private async apply(session: Session, { add, remove }: Write): Promise<[WriteCounts, () => void]> {
    await this.catalog.refresh(session);
    // Nothing of ours is made in a database just to remove from it.
    if (!add.length && !remove.some(({ predicate }) => this.catalog.get(predicate)))
      return [{ added: 0, removed: 0 }, (): void => undefined];
    const predicates = add.map((batch) => batch.predicate);
    const declared = await this.catalog.declare(session, predicates, this.encoding);
    const entries = new Map<string, Entry>(declared.map((entry) => [predicateKey(entry), entry]));
    const access = this.access(session, this.draftDictionary);
    const change = async (batches: readonly AtomBatch[], edit: typeof insertAtoms): Promise<number> => {
      let changed = 0;
      for (const batch of batches) {
        const before = entries.get(predicateKey(batch.predicate)) ?? this.catalog.get(batch.predicate);
        if (!before) continue;
        const after = await edit(access, before, batch);
        entries.set(predicateKey(after), after);
        changed += Math.abs(after.atomCount - before.atomCount);
      }
      return changed;
    };
    const counts = { removed: await change(remove, deleteAtoms), added: await change(add, insertAtoms) };
    return [counts, await this.catalog.save(session, [...entries.values()])];
  }

  /** Another process may have made the predicate since we last looked. */
  private async lookAgain(predicate: Predicate, deadline: Deadline): Promise<Relation | undefined> {
    deadline.check();
    if (this.database.shared) await this.refresh(deadline);
    return this.catalog.get(predicate);
  }

  private reading(deadline: Deadline): Access {
    deadline.check();
    return this.access(this.database.session(deadline), this.dictionary);
  }

  private access<Ids extends IdFinder>(session: Session, dictionary: Ids): Access<Ids> {
    return { session, dictionary, dialect: this.dialect, pageRows: session.pageRows ?? this.database.pageRows };
  }
}
