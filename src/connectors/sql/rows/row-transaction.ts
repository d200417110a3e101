import { BeringError, badInput, predicateOf, type Atom, type Predicate, type Term } from '../../../logic/index.js';
import {
  NEW_ROW,
  writeRefused,
  type CommitMarker,
  type RowFootprint,
  type RowTransaction,
} from '../../../store/index.js';
import { spellingOfValue, type SourceValue } from '../../../store/view/index.js';
import { product } from '../../../store/view/template.js';
import type { Sql } from '../database.js';
import type { ViewDialect } from '../views/index.js';
import type { CommitMarkers } from './commit-markers.js';
import type { RowColumn, RowDatabase, RowSession, RowTable, TableTraits } from './row-database.js';
import { valuesToFind, valuesToStore } from './row-values.js';
import { insertStatement, updateStatement } from './statements.js';
import type { Position, Property, TableView, TableViews } from './table-views.js';

export interface RowContext {
  readonly store: string;
  readonly database: RowDatabase;
  readonly viewDialect: ViewDialect;
  readonly views: TableViews;
  readonly markers: CommitMarkers;
  predicates(): readonly Predicate[];
  traitsOf(table: RowTable): Promise<TableTraits>;
  onClose(): void;
}

type Values = Map<string, readonly [RowColumn, SourceValue | null]>;

interface RowUpdate {
  readonly type: TableView;
  readonly subject: Term;
  readonly values: Values;
  readonly cleared: RowColumn[];
}

/** Turns changes of the views' atoms into statements on their tables. */
export class SqlRowTransaction implements RowTransaction {
  readonly isExclusive: boolean;
  /** By class and member: the values of the locked row's id. */
  private readonly locked: Map<string, readonly SourceValue[]> = new Map();
  private readonly tables: Map<string, RowTable> = new Map();
  private readonly terms: Set<Term> = new Set();
  private hasSideEffects: boolean = false;

  constructor(
    private readonly session: RowSession,
    private readonly context: RowContext,
  ) {
    this.isExclusive = context.database.isExclusive;
  }

  async lock(type: Predicate, subject: Term): Promise<boolean> {
    return (await this.find(await this.context.views.viewOf(type), subject)) !== undefined;
  }

  async insert(
    predicate: Predicate,
    subject: Term,
    properties: readonly Atom[],
    cleared: readonly Predicate[],
  ): Promise<Term> {
    const { views, database } = this.context;
    const type = await views.viewOf(predicate);
    const [id] = type.positions as [Position];
    const isOwn = (property: Property): boolean => property.owner !== undefined && property.table.id === type.table.id;
    const values: Values = new Map();
    const later: Atom[] = [];
    if (subject !== NEW_ROW) assign(values, id, subject);
    for (const atom of properties) {
      const property = await views.propertyOf(predicateOf(atom));
      const value =
        isOwn(property) && atom.terms[property.owner!] === subject ? atom.terms[1 - property.owner!]! : NEW_ROW;
      if (value === NEW_ROW) later.push(atom);
      else assign(values, property.positions[1 - property.owner!]!, value);
    }
    for (const view of cleared) {
      const property = await views.propertyOf(view).catch(() => undefined);
      for (const column of property && isOwn(property) ? property.positions[1 - property.owner!]!.columns : [])
        if (!values.has(column.id)) values.set(column.id, [column, null]);
    }
    await this.touch(type.table, () => false);
    const key = await database.dialect.insert(this.session, type.table, values, id.columns);
    if (!key) throw writeRefused(this.context.store, `${type.table.written} passed the row over`);
    if (key.includes(null))
      throw badInput(`A new row of ${type.table.written} needs an id: the database makes no key for it`);
    const member = id.template.render(key as SourceValue[]);
    if (!(await this.find(type, member)))
      throw badInput(
        `Nothing was changed: the new row of ${type.table.written} would not be in the view ${predicate.name}`,
      );
    this.terms.add(member);
    const named = later.map((atom) => ({
      ...atom,
      terms: atom.terms.map((term) => (term === subject ? member : term)),
    }));
    await this.update(named, []);
    return member;
  }

  /** What is removed goes first, so that a unique value can pass from one row to another. */
  async update(add: readonly Atom[], remove: readonly Atom[]): Promise<void> {
    const updates = new Map<string, RowUpdate>();
    const links: [Property, Atom][] = [];
    for (const [atoms, isAdded] of [[remove, false] as const, [add, true] as const]) {
      for (const atom of atoms) {
        const property = await this.context.views.propertyOf(predicateOf(atom));
        const { owner, type, positions } = property;
        if (owner === undefined) {
          if (isAdded) links.push([property, atom]);
          else await this.unlink(property, positions, atom.terms);
          continue;
        }
        const [subject, key] = [atom.terms[owner]!, `${type!.table.id}\n${atom.terms[owner]}`];
        if (!updates.has(key)) updates.set(key, { type: type!, subject, values: new Map(), cleared: [] });
        const update = updates.get(key)!;
        if (isAdded) assign(update.values, positions[1 - owner]!, atom.terms[1 - owner]!);
        else update.cleared.push(...positions[1 - owner]!.columns);
      }
    }
    for (const update of [...updates.values()].sort((a, b) => Math.sign(a.values.size) - Math.sign(b.values.size)))
      await this.updateRow(update);
    for (const [link, atom] of links) await this.link(link, atom);
  }

  async delete(predicate: Predicate, subject: Term): Promise<void> {
    const { views } = this.context;
    const type = await views.viewOf(predicate);
    const key = await this.require(type, subject);
    for (const [link, position] of await views.linksTo(type)) await this.unlink(link, [position], [subject]);
    await this.touch(type.table, ({ passesDeletes }) => passesDeletes);
    const where = this.among(type.positions[0]!.columns, [key]);
    await this.changeOne(type.table, (bind) => `DELETE FROM ${type.table.written} WHERE ${where(bind)}`);
    this.locked.clear();
    this.terms.add(subject);
  }

  async footprint(): Promise<RowFootprint> {
    const { views } = this.context;
    const all = this.tables.size ? this.context.predicates() : [];
    const terms = [...this.terms];
    if (this.hasSideEffects) return { predicates: all, terms, opaque: all };
    const tables = [...this.tables.values()];
    const opaque = new Set(
      [views.computed, ...(await Promise.all(tables.map((table) => views.untracedOver(table))))].flat(),
    );
    const changed = new Set([...opaque, ...tables.flatMap((table) => views.namesOver(table))]);
    return {
      predicates: all.filter(({ name }) => changed.has(name)),
      terms,
      opaque: all.filter(({ name }) => opaque.has(name)),
    };
  }

  mark(marker: CommitMarker): Promise<void> {
    this.session.admitAtoms?.();
    return this.context.markers.mark(this.session, marker);
  }

  commit(): Promise<void> {
    return this.session.commit();
  }

  close(): Promise<void> {
    this.context.onClose();
    return this.session.close();
  }

  private async updateRow({ type, subject, values, cleared }: RowUpdate): Promise<void> {
    const { table, positions } = type;
    const { columns } = positions[0]!;
    const key = await this.require(type, subject);
    const isInId = (column: RowColumn): boolean => columns.some(({ id }) => id === column.id);
    const fixed = (column: RowColumn): Error =>
      badInput(
        `${column.written} of ${table.written} is part of the id of "${subject}", and cannot be changed. Delete the row and create another.`,
      );
    columns.forEach((column, i) => {
      const value = values.get(column.id)?.[1];
      if (value !== undefined && spellingOfValue(value!) !== spellingOfValue(key[i]!)) throw fixed(column);
    });
    // A reference that shares a column with the id is cleared by its other columns.
    if (cleared.length && cleared.every((column) => isInId(column) && !values.has(column.id))) throw fixed(cleared[0]!);
    for (const column of cleared) if (!values.has(column.id)) values.set(column.id, [column, null]);
    for (const { id } of columns) values.delete(id);
    if (!values.size) return;
    const changesKey = table.keys.some((unique) => unique.some((id) => values.has(id)));
    await this.touch(table, ({ passesUpdates }) => passesUpdates && changesKey);
    await this.changeOne(
      table,
      updateStatement(this.context.database.dialect, table, values, this.among(columns, [key])),
    );
    this.terms.add(subject);
  }

  private async link(link: Property, { terms }: Atom): Promise<void> {
    const { dialect } = this.context.database;
    if ((await this.select(link, link.positions, terms)).length) return;
    const values: Values = new Map();
    link.positions.forEach((position, i) => assign(values, position, terms[i]!));
    await this.touch(link.table, () => false);
    await this.changeOne(link.table, insertStatement(dialect, link.table, values));
    for (const term of terms) this.terms.add(term);
  }

  private async unlink(link: Property, positions: readonly Position[], terms: readonly Term[]): Promise<void> {
    const [row] = await this.select(link, positions, terms);
    if (!row) return;
    await this.touch(link.table, ({ passesDeletes }) => passesDeletes);
    const where = this.among(
      positions.flatMap(({ columns }) => columns),
      [row],
    );
    await this.changeOne(link.table, (bind) => `DELETE FROM ${link.table.written} WHERE ${where(bind)}`);
    for (const term of terms) this.terms.add(term);
  }

  /** Locks the row, and gives the values of its id. */
  private async find(type: TableView, subject: Term): Promise<readonly SourceValue[] | undefined> {
    const name = `${type.predicate.name}\n${subject}`;
    if (this.locked.has(name)) return this.locked.get(name);
    const [key, other] = await this.select(type, type.positions, [subject]);
    if (other)
      throw badInput(`Several rows of ${type.table.written} have the id "${subject}", so it cannot be changed`);
    if (key) this.locked.set(name, key);
    return key;
  }

  private async require(type: TableView, subject: Term): Promise<readonly SourceValue[]> {
    const key = await this.find(type, subject);
    if (key) return key;
    const { store } = this.context;
    const message = `Nothing was changed: ${type.table.written} has no row "${subject}" that Bering may change`;
    throw new BeringError('CONFLICT', message, { store });
  }

  /** Locks the rows whose columns read as the terms. Gives the values of the first two, as a lookup takes them. */
  private async select(
    view: TableView,
    positions: readonly Position[],
    terms: readonly Term[],
  ): Promise<SourceValue[][]> {
    const keys = product(positions.map((position, i) => valuesToFind(position, terms[i]!))).map((parts) =>
      parts.flat(),
    );
    if (!keys.length) return [];
    const columns = positions.flatMap((position) => position.columns);
    const where = this.among(columns, keys);
    const rows = await this.session.rows(
      (bind) => `SELECT ${columns.map(({ written }) => written).join(', ')} FROM ${view.table.written}
        WHERE ${where(bind)}${view.condition ? ` AND (${view.condition}\n)` : ''} LIMIT 2 ${this.context.database.dialect.locking}`,
    );
    return rows.map((row) => row.map((value) => (Number.isSafeInteger(value) ? BigInt(value as number) : value!)));
  }

  private among(columns: readonly RowColumn[], rows: readonly (readonly SourceValue[])[]): Sql {
    const operands = columns.map(({ written, type }) => ({ sql: written, type }));
    return (bind) => this.context.viewDialect.among(operands, rows, bind);
  }

  /** A row policy or a trigger may pass over a row without an error. */
  private async changeOne(table: RowTable, statement: Sql): Promise<void> {
    if (!(await this.session.run(statement)))
      throw writeRefused(this.context.store, `a trigger or a row policy left ${table.written} as it was`);
  }

  private async touch(table: RowTable, reachesFurther: (traits: TableTraits) => boolean): Promise<void> {
    const traits = await this.context.traitsOf(table);
    if (traits.notTransactional) throw badInput(`Nothing was changed. ${traits.notTransactional}`);
    this.hasSideEffects ||= traits.hasTriggers || reachesFurther(traits);
    this.tables.set(table.id, table);
  }
}

/** Two fields may share a column, as two references do that both start with the tenant. */
function assign(values: Values, position: Position, term: Term): void {
  valuesToStore(position, term).forEach((value, i) => {
    const column = position.columns[i]!;
    const earlier = values.get(column.id)?.[1];
    if (earlier !== undefined && spellingOfValue(earlier!) !== spellingOfValue(value))
      throw badInput(
        `The column ${column.written} is given both ${spellingOfValue(earlier!)} and ${spellingOfValue(value)}`,
      );
    values.set(column.id, [column, value]);
  });
}
