import { badInput, predicateKey, type Predicate, type Term } from '../../../logic/index.js';
import type { StoreOptions, ViewDefinition } from '../../../store/index.js';
import { NATURAL_SHAPE, defineView, type Template } from '../../../store/view/index.js';
import { QueryRefused, type ViewDatabase } from '../views/index.js';
import { readQuery } from '../views/query-text.js';
import { simpleSelect } from '../views/simple-select.js';
import type { RowColumn, RowTable } from './row-database.js';

/** One position of a view: the columns that its term is made from. */
export interface Position {
  readonly template: Template;
  readonly columns: readonly RowColumn[];
}

/** A view that selects columns of one table, so that each of its atoms stands for one row. */
export interface TableView {
  readonly predicate: Predicate;
  readonly table: RowTable;
  readonly condition: string | undefined;
  readonly positions: readonly Position[];
}

/** What an atom of a binary view is: columns of the row that position `owner` names, or else a row of a link table. */
export interface Property extends TableView {
  readonly owner: 0 | 1 | undefined;
  /** The class that the owner is in. */
  readonly type: TableView | undefined;
}

interface Candidate {
  readonly definition: ViewDefinition;
  readonly select: ReturnType<typeof simpleSelect>;
}

/** How long what the catalog said of a table is trusted. */
const DESCRIPTION_MS = 10_000;
/** SQLite lists these among a table's columns. */
const ROW_NUMBER = /^(?:rowid|oid|_rowid_)$/;

/** Finds the table and the columns behind each view. A table is described when it is first written. */
export class TableViews {
  private readonly candidates: Map<Term, Candidate[]> = new Map();
  /** By the last part of the table's name, which is the same however a query spells it. */
  private readonly byTable: Map<string, Candidate[]> = new Map();
  private readonly described: Map<string, { views: Promise<TableView[]>; until: number }> = new Map();

  constructor(
    private readonly database: ViewDatabase,
    private readonly options: StoreOptions,
  ) {
    for (const definition of options.views) {
      const candidate = { definition, select: this.selectOf(definition) };
      if (!this.candidates.get(definition.name)?.push(candidate)) this.candidates.set(definition.name, [candidate]);
      const name = candidate.select?.table.parts.at(-1);
      if (name !== undefined && !this.byTable.get(name)?.push(candidate)) this.byTable.set(name, [candidate]);
    }
  }

  /** The names of the views that may read any table. */
  get computed(): Term[] {
    return [...this.candidates].flatMap(([name, all]) => (all.some(({ select }) => !select) ? name : []));
  }

  /** Every view that can be written, table by table. */
  async *all(): AsyncIterable<TableView[]> {
    for (const name of this.byTable.keys()) yield await this.describeTable(name);
  }

  /** The names of the views that select from the table. */
  namesOver({ parts }: RowTable): Term[] {
    return this.byTable.get(parts.at(-1)!)!.map(({ definition }) => definition.name);
  }

  /** The names of those whose atoms a change of the table's rows cannot be traced to. */
  async untracedOver(table: RowTable): Promise<Term[]> {
    const traced = new Set((await this.describeTable(table.parts.at(-1)!)).map(({ predicate }) => predicate.name));
    return this.namesOver(table).filter((name) => !traced.has(name));
  }

  async viewOf(predicate: Predicate): Promise<TableView> {
    for (const { select } of this.candidates.get(predicate.name) ?? []) {
      const views = select ? await this.describeTable(select.table.parts.at(-1)!) : [];
      const view = views.find((one) => predicateKey(one.predicate) === predicateKey(predicate));
      if (view) return view;
    }
    throw this.fixed(predicate, 'it is no plain selection of columns from one stored table');
  }

  async propertyOf(predicate: Predicate): Promise<Property> {
    const view = await this.viewOf(predicate);
    const property = asProperty(view, await this.describeTable(view.table.parts.at(-1)!));
    if (property) return property;
    throw this.fixed(
      predicate,
      `its atoms are neither columns of a class on ${view.table.written} nor whole rows of it`,
    );
  }

  /** The link tables in which one position has ids like those of the class. */
  async linksTo({ positions: [id] }: TableView): Promise<[Property, Position][]> {
    const links: [Property, Position][] = [];
    for (const [name, candidates] of this.byTable) {
      if (candidates.some(({ definition }) => definition.terms?.length === 1)) continue;
      const views = await this.describeTable(name);
      for (const link of views.flatMap((view) => asProperty(view, views) ?? []))
        for (const position of link.owner === undefined ? link.positions : [])
          if (position.template.shape === id!.template.shape && position.template.shape !== NATURAL_SHAPE)
            links.push([link, position]);
    }
    return links;
  }

  private fixed(predicate: Predicate, reason: string): Error {
    return badInput(`View ${predicateKey(predicate)} of store "${this.options.name}" cannot be written: ${reason}`);
  }

  private selectOf({ query, requires }: ViewDefinition): Candidate['select'] {
    const { dialect } = this.database;
    try {
      return requires?.length ? undefined : simpleSelect(readQuery(query, [], dialect), dialect);
    } catch {
      // The view's own queries report what is wrong with it.
      return undefined;
    }
  }

  private describeTable(name: string): Promise<TableView[]> {
    const known = this.described.get(name);
    if (known && known.until > performance.now()) return known.views;
    const views = this.describeAll(this.byTable.get(name)!);
    this.described.set(name, { views, until: performance.now() + DESCRIPTION_MS });
    views.catch(() => this.described.delete(name));
    return views;
  }

  private async describeAll(candidates: readonly Candidate[]): Promise<TableView[]> {
    const { database, options } = this;
    const tables = new Map<string, Awaited<ReturnType<ViewDatabase['table']>>>();
    const views: TableView[] = [];
    for (const { definition, select } of candidates) {
      const { parts, written } = select!.table;
      if (!tables.has(written)) tables.set(written, await database.table(parts, written));
      const stored = tables.get(written);
      const returned = await database
        .describe(readQuery(definition.query, [], database.dialect).with(new Map()))
        .catch((error: unknown) => (error instanceof QueryRefused ? undefined : Promise.reject(error)));
      if (!stored || !returned) continue;
      const names = returned.map(({ name }) => name);
      const items = select!.items;
      const columns = returned.map(({ name, type }, i) => ({
        id: items ? (items[i]!.name ?? '') : database.dialect.fold(name, true),
        written: items ? items[i]!.written : database.dialect.quote(name),
        type,
      }));
      const { predicate, templates } = defineView(options.name, definition, names, options.prefixes, (column, name) =>
        returned[names.indexOf(column)]!.type.readAs?.(name),
      );
      const positions = templates.map((template) => ({
        template,
        columns: template.columns.map((name) => columns[names.indexOf(name)]!),
      }));
      const isStored = positions.every((position) => position.columns.every(({ id }) => stored.columns.includes(id)));
      const table = {
        id: stored.id,
        written,
        parts,
        keys: stored.keys,
        width: stored.columns.filter((id) => !ROW_NUMBER.test(id)).length,
      };
      if (isStored) views.push({ predicate, table, condition: select!.condition, positions });
    }
    return views;
  }
}

function asProperty(view: TableView, others: readonly TableView[]): Property | undefined {
  const siblings = others.filter(({ table }) => table.id === view.table.id);
  const types = siblings.filter(({ predicate }) => predicate.arity === 1);
  if (view.predicate.arity !== 2) return undefined;
  for (const owner of [0, 1] as const) {
    const type = types.find(
      ({ positions: [id], condition }) =>
        isSame(id!, view.positions[owner]!) && (view.condition === undefined || view.condition === condition),
    );
    if (type) return { ...view, owner, type };
  }
  // Deleting a row for one atom must take nothing else with it.
  const own = new Set(view.positions.flatMap(({ columns }) => columns.map(({ id }) => id)));
  const isWhole = siblings.every(({ positions }) =>
    positions.every(({ columns }) => columns.every(({ id }) => own.has(id))),
  );
  const isOfPairs = view.positions.every(({ columns }) => !view.table.keys.some((key) => isWithin(key, columns)));
  const hasOwnColumns = view.positions.every(({ columns }) => columns.length > 0);
  return !types.length &&
    isWhole &&
    hasOwnColumns &&
    view.condition === undefined &&
    (isOfPairs || view.table.width === own.size)
    ? { ...view, owner: undefined, type: undefined }
    : undefined;
}

function isWithin(key: readonly string[], columns: readonly RowColumn[]): boolean {
  return key.every((id) => columns.some((column) => column.id === id));
}

function isSame(a: Position, b: Position): boolean {
  return a.template.shape === b.template.shape && a.columns.every(({ id }, i) => b.columns[i]?.id === id);
}
