import { atomText, isVariable, type Atom, type Term } from '../../../logic/index.js';
import { gather, type Deadline, type JoinRequest, type Matches } from '../../../store/index.js';
import { enumerateView, type Template, type View } from '../../../store/view/index.js';
import type { ViewDatabase } from './database.js';
import { SelectionSource, type Field } from './selection.js';
import { familyUnder, usableKeys, type SqlView } from './sql-view.js';
import type { Statistics } from './statistics.js';

/** An atom on a view. */
export interface Part {
  readonly atom: Atom;
  readonly view: SqlView;
  readonly statistics: Statistics;
}

/** A place where a term of the query stands, with its template over the fields of the statement. */
interface Occurrence {
  readonly term: Term;
  readonly template: Template;
}

/** Below what SQLite and MySQL can join. */
const MAX_READS = 40;

/**
 * A join of views, as one wider view with a position for each place where a term stands. The database joins by its
 * own `=`, which may match too much; the terms of each variable are then compared here.
 */
export class ViewJoin {
  private constructor(
    private readonly view: View,
    private readonly source: SelectionSource,
    private readonly terms: readonly Term[],
    readonly notes: readonly string[],
  ) {}

  /** Undefined unless equal terms are sure to be equal in SQL. */
  static of(database: ViewDatabase, parts: readonly Part[]): ViewJoin | undefined {
    const reads = groupByRow(parts);
    if (reads.length > MAX_READS || parts.some(({ view }) => view.view.requires.length)) return undefined;
    const fields = new Map<string, Field>();
    const fieldName = (read: number, { view }: Part, column: string): string => {
      const name = `${read}.${view.columns.get(column)!.id}`;
      fields.set(name, { ...view.columns.get(column)!, read });
      return name;
    };
    const places = reads.flatMap((group, read) =>
      group.flatMap((part) =>
        part.view.view.templates.map((template, position): Occurrence => {
          const columns = template.columns.map((column) => fieldName(read, part, column));
          return { term: part.atom.terms[position]!, template: { ...template, columns } };
        }),
      ),
    );
    const occurrences = [
      ...new Map(places.map((o) => [JSON.stringify([o.term, o.template.shape, o.template.columns]), o])).values(),
    ];
    const equalities = equalitiesOf(occurrences, fields);
    if (!equalities) return undefined;

    const keys = reads.map(([part], read) => usableKeys(part!.view)[0]?.map((name) => fieldName(read, part!, name)));
    const source = new SelectionSource(database, {
      reads: reads.map((group) => group.map((part) => part.view)),
      fields,
      equalities,
      uniqueColumns: keys.includes(undefined) ? undefined : (keys as string[][]).flat(),
      expectedRows: (known): number =>
        known.length ? 1 : Math.max(...parts.map((part) => part.statistics.expectedRows([]))),
    });
    const templates = occurrences.map(({ template }) => template);
    const name = parts.map(({ atom }) => atom.predicate).join(' and ');
    const view = { predicate: { name, arity: templates.length }, templates, columns: [...fields.keys()], requires: [] };
    const terms = occurrences.map(({ term }) => term);
    return new ViewJoin(view, source, terms, reads.filter((group) => group.length > 1).map(noteOn));
  }

  async *run({ bound, keys, outputs, wanted }: JoinRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { view, terms } = this;
    const isFixed = (term: Term): boolean => !isVariable(term) || bound.includes(term);
    // A variable is looked up where it first stands; the database carries it to its other places.
    const fixed = terms.flatMap((term, i) =>
      !isVariable(term) || (isFixed(term) && terms.indexOf(term) === i) ? i : [],
    );
    const keyColumn = (term: Term): readonly Term[] =>
      keys.columns[bound.indexOf(term)] ?? Array<Term>(keys.size).fill(term);
    const free = terms.filter((_, i) => !fixed.includes(i));
    const given = { size: keys.size, columns: fixed.map((i) => keyColumn(terms[i]!)) };
    const request = { predicate: view.predicate, bound: fixed, keys: given, wanted };
    for await (const { columns, keyRows } of enumerateView(view, this.source, request, deadline)) {
      let kept = keyRows.map((_, row) => row);
      free.forEach((term, i) => {
        const expected = isFixed(term) ? gather(keyColumn(term), keyRows) : columns[free.indexOf(term)]!;
        if (expected !== columns[i]) kept = kept.filter((row) => columns[i]![row] === expected[row]);
      });
      const found = outputs.map((variable) => gather(columns[free.indexOf(variable)]!, kept));
      if (kept.length) yield { size: kept.length, keyRows: gather(keyRows, kept), columns: found };
    }
  }
}

/** Ties each later place of a variable to its first. */
function equalitiesOf(
  occurrences: readonly Occurrence[],
  fields: ReadonlyMap<string, Field>,
): [string, string][] | undefined {
  const equalities: [string, string][] = [];
  for (const { term, template } of occurrences) {
    const first = occurrences.find((other) => other.term === term)!.template;
    if (!isVariable(term) || first === template) continue;
    if (first.shape !== template.shape || !template.lossless) return undefined;
    for (const [i, column] of template.columns.entries()) {
      const pair: [string, string] = [first.columns[i]!, column];
      const [left, right] = pair.map((name) => familyUnder(template, fields.get(name)!.type));
      if (left === undefined || left !== right) return undefined;
      equalities.push(pair);
    }
  }
  return equalities;
}

/** Puts together the atoms that give the same terms for a key of the same table, and so mean the same row. */
export function groupByRow(parts: readonly Part[]): Part[][] {
  let groups: { parts: Part[]; rows: string[] }[] = [];
  for (const part of parts) {
    const rows = usableKeys(part.view).flatMap((key) => rowsNamedBy(part, key));
    const same = groups.filter((group) => group.rows.some((row) => rows.includes(row)));
    groups = [
      ...groups.filter((group) => !same.includes(group)),
      {
        parts: [...same.flatMap((group) => group.parts), part],
        rows: [...same.flatMap((group) => group.rows), ...rows],
      },
    ];
  }
  return groups.map((group) => group.parts);
}

/** Texts of which two atoms share one only if they give each column of the key the same value. */
function rowsNamedBy({ atom, view: { view, columns, origin } }: Part, key: readonly string[]): string[] {
  let names = [JSON.stringify(origin!.table.id)];
  for (const name of key) {
    const { id, type } = columns.get(name)!;
    const places = view.templates.flatMap((template, position) =>
      template.lossless && template.columns.includes(name) && familyUnder(template, type)
        ? JSON.stringify([id, atom.terms[position], template.shape, template.columns.indexOf(name)])
        : [],
    );
    names = names.flatMap((start) => places.map((place) => start + place));
  }
  return names;
}

function noteOn(group: readonly Part[]): string {
  const atoms = group.map(({ atom }) => atomText(atom)).join(', ');
  return `one read of ${group[0]!.view.origin!.written} for ${atoms}: they share a key of that table`;
}
