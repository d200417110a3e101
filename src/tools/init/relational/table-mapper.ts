import {
  shown,
  type ColumnSchema,
  type Key,
  type TableIntrospection,
  type TableSchema,
} from '../../../store/introspection/index.js';
import * as declare from '../dependencies.js';
import type { EnumType, Field, GeneratedTable, GeneratedView, ObjectType, StatementGroup, Survey } from '../mapping.js';
import { fieldNames, type NamePool } from '../names.js';
import type { Sampled } from '../samples.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural, wordsOf } from '../words.js';
import { columnWishes, inverseWishes, roleOf } from './field-names.js';
import type { Identity } from './identity.js';
import { describeReference, type Reference } from './references.js';
import { ViewWriter } from './views.js';

interface Draft {
  readonly type: ObjectType;
  readonly fields: NamePool;
}

/** Gathers the types, views and dependencies of one SQL database. */
export class TableMapper {
  readonly tables: GeneratedTable[] = [];
  readonly sampled: Sampled[] = [];
  readonly views: GeneratedView[] = [];
  readonly dependencies: StatementGroup[] = [];
  private readonly drafts: Map<TableSchema, Draft> = new Map();
  private readonly links: Map<Reference, { name: string; predicate: string }> = new Map();
  private readonly enumLabels: Map<string, string> = new Map();
  private readonly writer: ViewWriter;

  constructor(
    private readonly source: Source,
    database: TableIntrospection,
    identities: ReadonlyMap<TableSchema, Identity>,
    classes: readonly TableSchema[],
    private readonly survey: Survey,
  ) {
    const { names } = survey;
    const prefix = names.idPrefix(source.name);
    const typeNames = new Map<TableSchema, string>();
    const nameType = (table: TableSchema, ...further: string[]): unknown =>
      typeNames.set(table, names.type(this.title(table), table.name, table.schema ?? source.name, 'table', ...further));
    // A view such as film_list must not take the list of the table film.
    for (const table of classes) if (!table.isView) nameType(table);
    for (const name of typeNames.values()) names.shield(name);
    for (const table of classes) if (table.isView) nameType(table, `${table.name} view`);
    for (const table of classes) {
      const name = typeNames.get(table)!;
      const predicate = names.predicates.takeFor(this.title(table), decapitalise(name));
      const type = {
        name,
        predicate,
        description: table.comment || `${this.title(table)}.`,
        idPrefix: `${prefix}:${predicate}/`,
        untagged: true,
        fields: [],
      };
      this.drafts.set(table, { type, fields: fieldNames() });
    }
    this.writer = new ViewWriter(database, identities, (table) => `${prefix}:${this.typeOf(table).predicate}/`);
  }

  types(): ObjectType[] {
    return [...this.drafts.values()].map(({ type }) => type);
  }

  addTable(table: TableSchema, references: readonly Reference[]): void {
    const { type, fields } = this.drafts.get(table)!;
    const entry = this.writer.table(type.predicate, table);
    this.tables.push(entry);
    type.readOnly = table.isView || entry.computed !== undefined;
    if (this.source.isWritable && type.readOnly && !table.isView)
      this.survey.note(`${shown(table.name)} gets no mutations, as no key tells its rows apart.`);
    const referenceOf = (column: string): Reference | undefined => references.find((r) => r.columns.includes(column));
    const names = new Map<string | Reference, string>();
    const nameColumns = (chosen: (column: string) => boolean): void => {
      for (const { name } of table.columns)
        if (!names.has(name) && chosen(name))
          names.set(name, fields.take(...columnWishes(name, type.name, referenceOf(name))));
    };
    nameColumns((column) => !referenceOf(column) && wordsOf(column).join() !== 'id');
    for (const reference of references) {
      const target = this.typeOf(reference.target).name;
      const role = roleOf(reference, target);
      names.set(reference, reference.single ? fields.take(role, role + target) : fields.take(plural(role)));
    }
    nameColumns((column) => wordsOf(column).join() !== 'id');
    nameColumns(() => true);

    const properties = new Map<string, string>();
    // The database tells apart floats that it prints alike, and that are one term here.
    const spellsItsRow = ({ columns }: Key): boolean =>
      !table.columns.some(({ name, kind }) => kind === 'float' && columns.includes(name));
    const keys = table.keys.filter(spellsItsRow);
    const sampled = new Map<Field, string>();
    for (const column of table.columns) {
      const name = names.get(column.name)!;
      const predicate = this.predicateFor(type, name, `.${column.name}`);
      properties.set(column.name, predicate);
      entry.columns.set(predicate, this.writer.value(column));
      const isComparable = !column.isList && column.kind !== 'json' && column.kind !== 'opaque';
      const unique = isComparable && keys.some(({ columns }) => columns.length === 1 && columns[0] === column.name);
      const count = column.required ? 'one' : 'optional';
      const field: Field = {
        name,
        predicate,
        value: column.kind,
        count,
        unique,
        description: column.comment,
        isList: column.isList,
        enumType: this.enumOf(column, type),
      };
      type.fields.push(field);
      if (!column.cast && !referenceOf(column.name)) sampled.set(field, column.name);
    }
    // A view may take long even for its first row.
    if (!table.isView) this.sampled.push({ type, from: table.sql, columns: sampled });
    const lines = [
      ...keys.map(({ columns }) => declare.key(columns.map((column) => properties.get(column)!))),
      ...[...properties.values()].flatMap((p) => [declare.functional(p), declare.domain(p, type.predicate)]),
      ...references.flatMap((reference) => this.addLink(reference, names.get(reference)!, entry)),
    ];
    this.dependencies.push({ heading: this.title(table), lines: [...new Set(lines)] });
  }

  /** The fields that lead back along the foreign keys of one table. */
  addInverses(references: readonly Reference[]): void {
    for (const reference of references) {
      const { table, target, columns, direct } = reference;
      const { name: role, predicate } = this.links.get(reference)!;
      const { type, fields } = this.drafts.get(target)!;
      const many = !direct || !table.keys.some((key) => key.columns.every((column) => columns.includes(column)));
      const plain = table !== target && references.filter((other) => other.target === target).length === 1;
      const value = this.typeOf(table);
      const name = fields.take(...inverseWishes(value.name, role, { many, plain }));
      type.fields.push({ name, predicate, value, count: many ? 'many' : 'optional', inverse: true });
    }
  }

  addLinkTable(table: TableSchema, ends: readonly Reference[]): void {
    const predicate = this.survey.names.predicates.takeFor(
      `${this.title(table)}, as a link`,
      camelCase(table.name, 'table'),
    );
    this.views.push({ ...this.writer.view(predicate, table, ends), heading: this.title(table) });
    const [from, to] = ends.map(({ target }) => this.drafts.get(target)!) as [Draft, Draft];
    for (const [owner, other, end] of [[from, to, 1] as const, [to, from, 0] as const]) {
      const wish = plural(roleOf(ends[end]!, other.type.name));
      const name = owner.fields.take(wish, `${wish}By${capitalise(predicate)}`);
      owner.type.fields.push({ name, predicate, value: other.type, count: 'many', inverse: end === 0 });
    }
    const inclusions = [declare.domain(predicate, from.type.predicate), declare.range(predicate, to.type.predicate)];
    const lines = inclusions.map((line, i) => (ends[i]!.isSure ? line : `% ${line}`));
    this.dependencies.push({ heading: this.title(table), lines });
  }

  /** Returns its dependencies. */
  private addLink(reference: Reference, name: string, entry: GeneratedTable): string[] {
    const { table, columns, dangling, single, direct, isSure } = reference;
    const [type, value] = [this.typeOf(table), this.typeOf(reference.target)];
    const predicate = this.predicateFor(type, name, `(${columns.join()}) to ${value.predicate}`);
    const isTotal = !dangling && table.columns.every((column) => column.required || !columns.includes(column.name));
    this.links.set(reference, { name, predicate });
    if (direct) entry.columns.set(predicate, this.writer.id(table, reference));
    else this.views.push(this.writer.view(predicate, table, ['row', reference]));
    if (!direct && this.source.isWritable && !type.readOnly)
      this.survey.note(
        `${type.name}.${name} is read through a join, so a mutation sets it by its columns: ${columns.map(shown).join(', ')}.`,
      );
    type.fields.push({ name, predicate, value, count: !single ? 'many' : isTotal && isSure ? 'one' : 'optional' });

    const lines = [...(single ? [declare.functional(predicate)] : []), declare.domain(predicate, type.predicate)];
    const claims = [
      ...(isTotal ? [declare.total(predicate, type.predicate)] : []),
      declare.range(predicate, value.predicate),
    ];
    if (!dangling) return [...lines, ...claims.map((line) => (isSure ? line : `% ${line}`))];
    const rows = (isSure ? '' : 'at least ') + (dangling === 1 ? '1 row refers' : `${dangling} rows refer`);
    const breach = `The foreign key ${describeReference(reference)} is left out of the dependencies: ${rows} to no row of ${shown(reference.target.name)}.`;
    this.survey.note(breach);
    return [...lines, `% ${breach}`];
  }

  private enumOf(
    { name: column, enumeration }: ColumnSchema,
    { name: owner, predicate }: ObjectType,
  ): EnumType | undefined {
    if (!enumeration) return undefined;
    const { name, labels } = enumeration;
    // Two schemas may each have an enum of one name.
    const other = name !== undefined && (this.enumLabels.get(name) ?? labels.join()) !== labels.join();
    if (name !== undefined && !other) this.enumLabels.set(name, labels.join());
    const isShared = name !== undefined && !other;
    const origin = `Enum ${isShared ? name : `${predicate}.${column}`} of ${this.source.name}`;
    const wish = isShared ? name : `${owner} ${column}`;
    return { name: this.survey.names.type(origin, wish, this.source.name, 'enum', `${wish} enum`), labels };
  }

  /** `artistName` for Artist.name, but `artistId` for Artist.artistId. */
  private predicateFor({ predicate }: ObjectType, field: string, origin: string): string {
    const full = predicate + capitalise(field);
    const repeats = field.startsWith(predicate) && /^[A-Z]/.test(field.slice(predicate.length));
    return this.survey.names.predicates.takeFor(predicate + origin, ...(repeats ? [field, full] : [full]));
  }

  private typeOf(table: TableSchema): ObjectType {
    return this.drafts.get(table)!.type;
  }

  private title({ isView, schema, name }: TableSchema): string {
    return `${isView ? 'View' : 'Table'} ${schema ? `${shown(schema)}.` : ''}${shown(name)} of ${this.source.name}`;
  }
}
