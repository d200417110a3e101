import * as declare from '../dependencies.js';
import { shown, type DependencyGroup, type GeneratedView, type ObjectType, type Survey } from '../mapping.js';
import { fieldNames, type NamePool } from '../names.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural, wordsOf } from '../words.js';
import { columnWishes, inverseWishes, roleOf } from './field-names.js';
import type { Identity } from './identity.js';
import { describeReference, type Reference } from './references.js';
import type { Catalog, Key, Table } from './table.js';
import { ViewWriter } from './views.js';

interface Draft {
  readonly type: ObjectType;
  readonly fields: NamePool;
}

/** Gathers the types, views and dependencies of one SQL database. */
export class TableMapper {
  readonly views: GeneratedView[] = [];
  readonly dependencies: DependencyGroup[] = [];
  private readonly drafts: Map<Table, Draft> = new Map();
  private readonly links: Map<Reference, { name: string; predicate: string }> = new Map();
  private readonly writer: ViewWriter;

  constructor(
    private readonly source: Source,
    catalog: Catalog,
    identities: ReadonlyMap<Table, Identity>,
    classes: readonly Table[],
    private readonly survey: Survey,
  ) {
    for (const table of classes) {
      const name = survey.names.type(table.name, table.schema ?? source.name, 'table');
      const predicate = survey.names.predicates.take(decapitalise(name));
      const type = { name, predicate, description: `${this.title(table)}.`, untagged: true, fields: [] };
      this.drafts.set(table, { type, fields: fieldNames() });
    }
    const prefix = survey.names.idPrefix(source.name);
    this.writer = new ViewWriter(catalog, identities, (table) => `${prefix}:${this.typeOf(table).predicate}/`);
  }

  types(): ObjectType[] {
    return [...this.drafts.values()].map(({ type }) => type);
  }

  addTable(table: Table, references: readonly Reference[]): void {
    const { type, fields } = this.drafts.get(table)!;
    this.views.push({ ...this.writer.view(type.predicate, table, ['row']), heading: this.title(table) });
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
    for (const column of table.columns) {
      const name = names.get(column.name)!;
      const predicate = this.predicateFor(type, name);
      properties.set(column.name, predicate);
      this.views.push(this.writer.view(predicate, table, ['row', column]));
      type.fields.push({ name, predicate, value: column.kind, count: column.required ? 'one' : 'optional' });
    }
    // The database tells apart floats that it prints alike, and that are one term here.
    const spellsItsRow = ({ columns }: Key): boolean =>
      !table.columns.some(({ name, kind }) => kind === 'float' && columns.includes(name));
    const lines = [
      ...table.keys
        .filter(spellsItsRow)
        .map(({ columns }) => declare.key(columns.map((column) => properties.get(column)!))),
      ...[...properties.values()].flatMap((p) => [declare.functional(p), declare.domain(p, type.predicate)]),
      ...references.flatMap((reference) => this.addLink(reference, names.get(reference)!)),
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

  addLinkTable(table: Table, ends: readonly Reference[]): void {
    const predicate = this.survey.names.predicates.take(camelCase(table.name, 'table'));
    this.views.push({ ...this.writer.view(predicate, table, ends), heading: this.title(table) });
    const [from, to] = ends.map(({ target }) => this.drafts.get(target)!) as [Draft, Draft];
    for (const [owner, other, end] of [[from, to, 1] as const, [to, from, 0] as const]) {
      const wish = plural(roleOf(ends[end]!, other.type.name));
      const name = owner.fields.take(wish, `${wish}By${capitalise(predicate)}`);
      owner.type.fields.push({ name, predicate, value: other.type, count: 'many', inverse: end === 0 });
    }
    const lines = [declare.domain(predicate, from.type.predicate), declare.range(predicate, to.type.predicate)];
    this.dependencies.push({ heading: this.title(table), lines });
  }

  /** Returns its dependencies. */
  private addLink(reference: Reference, name: string): string[] {
    const { table, columns, dangling, single } = reference;
    const [type, value] = [this.typeOf(table), this.typeOf(reference.target)];
    const predicate = this.predicateFor(type, name);
    const required = !dangling && table.columns.every((column) => column.required || !columns.includes(column.name));
    this.links.set(reference, { name, predicate });
    this.views.push(this.writer.view(predicate, table, ['row', reference]));
    type.fields.push({ name, predicate, value, count: !single ? 'many' : required ? 'one' : 'optional' });

    const lines = [...(single ? [declare.functional(predicate)] : []), declare.domain(predicate, type.predicate)];
    if (required) lines.push(declare.total(predicate, type.predicate));
    if (!dangling) return [...lines, declare.range(predicate, value.predicate)];
    const rows = dangling === 1 ? '1 row refers' : `${dangling} rows refer`;
    const breach = `The foreign key ${describeReference(reference)} is left out of the dependencies: ${rows} to no row of ${shown(reference.target.name)}.`;
    this.survey.note(breach);
    return [...lines, `% ${breach}`];
  }

  /** `artistName` for Artist.name, but `artistId` for Artist.artistId. */
  private predicateFor({ predicate }: ObjectType, field: string): string {
    const full = predicate + capitalise(field);
    const repeats = field.startsWith(predicate) && /^[A-Z]/.test(field.slice(predicate.length));
    return this.survey.names.predicates.take(...(repeats ? [field, full] : [full]));
  }

  private typeOf(table: Table): ObjectType {
    return this.drafts.get(table)!.type;
  }

  private title({ isView, schema, name }: Table): string {
    return `${isView ? 'View' : 'Table'} ${schema ? `${shown(schema)}.` : ''}${shown(name)} of ${this.source.name}`;
  }
}
