import { predicateOf, type Atom, type Predicate } from '../../../logic/index.js';
import type {
  AtomBatch,
  Bid,
  Deadline,
  EnumerateRequest,
  Fence,
  CatalogEntry,
  JoinRequest,
  Matches,
  Write,
  WriteCounts,
} from '../../../store/index.js';
import type { Connection } from '../connection.js';
import { COSTS } from '../costs.js';
import {
  afterAdding,
  afterRemoving,
  lockCatalog,
  readCatalog,
  rowsPerKey,
  saveEntries,
  type Entries,
  type Entry,
} from './catalog.js';
import { CONSTRAINTS, hasAtomNodes, keyOf, seekAtom, signature } from './layout.js';
import { EACH_KEY, compilePattern } from './pattern.js';
import { readMatches } from './read.js';
import { SharedReads } from './shared-reads.js';
import { addAtoms, hashesOf, partsOf, removeAtoms } from './write.js';

const BY_HASH = {
  text: `${EACH_KEY} ${seekAtom('a', '$key0[k]')} WITH k`,
  constants: {},
  outputCount: 0,
  rowsPerKey: 1,
};

/** The atoms that Bering keeps in a Neo4j database. Nothing is created there before the first atom is added. */
export class ManagedGraph {
  private entries: Entries | undefined;
  private writeCount: number = 0;
  private readonly shared: SharedReads;

  constructor(
    private readonly store: string,
    private readonly connection: Connection,
  ) {
    this.shared = new SharedReads(connection);
  }

  async refresh(deadline?: Deadline): Promise<void> {
    const before = this.writeCount;
    const entries = await readCatalog((statement) => this.connection.read(statement, deadline), this.store);
    // What a write of this process has learnt meanwhile is newer.
    this.entries = this.writeCount === before ? entries : new Map([...(entries ?? []), ...(this.entries ?? [])]);
  }

  holdings(): CatalogEntry[] {
    const entries = [...(this.entries?.values() ?? [])];
    return entries.map(({ predicate, atomCount }) => ({ ...predicate, source: 'managed', atomCount }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid {
    const entry = this.entryOf(predicate);
    const rowCost = COSTS.rowCost * Math.max(1, predicate.arity - 1);
    return { ...COSTS, rowCost, rows: entry ? rowsPerKey(entry, bound) : 0 };
  }

  /** A join of one atom. */
  enumerate({ predicate, bound, keys, wanted }: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const terms = Array.from({ length: predicate.arity }, (_, position) => `V${position}`);
    const atoms = [{ predicate: predicate.name, terms }];
    const outputs = terms.filter((_, position) => !bound.includes(position));
    return this.join({ atoms, bound: bound.map((position) => terms[position]!), keys, outputs, wanted }, deadline);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    const { predicate, size, columns } = atoms;
    const present = new Array<boolean>(size).fill(false);
    if (!(await this.holdsAll([predicate], deadline))) return present;
    const found = hasAtomNodes(predicate)
      ? readMatches(this.connection, BY_HASH, { size, columns: [hashesOf(atoms)] }, deadline)
      : this.enumerate({ predicate, bound: [...columns.keys()], keys: atoms }, deadline);
    for await (const { keyRows } of found) for (const row of keyRows) present[row] = true;
    return present;
  }

  async *join(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { atoms, keys, wanted } = request;
    if (!(await this.holdsAll(atoms.map(predicateOf), deadline))) return;
    const pattern = compilePattern(request, (atom: Atom) => this.entryOf(predicateOf(atom))!);
    const columns = keys.columns.map((column) => column.map(keyOf));
    // A longer join may work long for few rows, and would hold up those that share its call.
    if (wanted === undefined && atoms.filter(({ terms }) => terms.length > 1).length <= 1)
      yield* this.shared.read(pattern, { size: keys.size, columns }, deadline);
    else yield* readMatches(this.connection, pattern, { size: keys.size, columns }, deadline, wanted);
  }

  async write({ add, remove }: Write, fence?: Fence): Promise<WriteCounts> {
    const predicates = [...add, ...remove].filter(({ size }) => size > 0).map(({ predicate }) => predicate);
    if (!this.entries) await this.refresh();
    if (!this.entries && add.some(({ size }) => size > 0)) await this.createConstraints();
    // A first write of another process may be under way, and only the lock tells.
    else if (predicates.length === 0 || (!this.entries && !(fence && (await this.hasConstraints()))))
      return { added: 0, removed: 0 };

    const { entries, ...counts } = await this.connection.write(async (run) => {
      const entries = await lockCatalog(run, this.store, predicates);
      await fence?.();
      let [added, removed] = [0, 0];
      for (const part of partsOf(add)) {
        const key = signature(part.predicate);
        const count = await addAtoms(run, part);
        entries.set(key, afterAdding(entries.get(key), part, count));
        added += count;
      }
      for (const part of partsOf(remove.filter(({ predicate }) => entries.has(signature(predicate))))) {
        const key = signature(part.predicate);
        const count = await removeAtoms(run, part);
        entries.set(key, afterRemoving(entries.get(key)!, count));
        removed += count;
      }
      if (added + removed > 0) await saveEntries(run, entries);
      return { entries, added, removed };
    });
    this.writeCount++;
    this.entries ??= new Map();
    for (const [key, entry] of entries) this.entries.set(key, entry);
    return counts;
  }

  private async createConstraints(): Promise<void> {
    await this.connection.write(async (run) => {
      for (const text of CONSTRAINTS) await run({ text });
    });
  }

  private async hasConstraints(): Promise<boolean> {
    const text = "SHOW CONSTRAINTS YIELD labelsOrTypes WHERE labelsOrTypes = ['BeringCatalog'] RETURN 1";
    return (await this.connection.read({ text })).records.length > 0;
  }

  private entryOf(predicate: Predicate): Entry | undefined {
    return this.entries?.get(signature(predicate));
  }

  /** Asks the database before it says no, since another gateway may have added a predicate. */
  private async holdsAll(predicates: readonly Predicate[], deadline: Deadline): Promise<boolean> {
    deadline.check();
    const areKnown = (): boolean => predicates.every((predicate) => this.entryOf(predicate));
    if (!areKnown()) await this.refresh(deadline);
    return areKnown();
  }
}
