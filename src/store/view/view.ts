import {
  badInput,
  didYouMean,
  hasCode,
  messageOf,
  type BeringError,
  type Predicate,
  type Prefixes,
  type Term,
} from '../../logic/index.js';
import type { StoreOptions, ViewDefinition } from '../connector.js';
import type { BrokenView } from '../store.js';
import { naturalTemplate, parseTemplate, readWith, type Reading, type Template } from './template.js';

/** How the rows of a query become atoms. */
export interface View {
  readonly predicate: Predicate;
  /** One for each position. */
  readonly templates: readonly Template[];
  /** The columns that the templates use. A fetch gives just these, in this order. */
  readonly columns: readonly string[];
  /** The columns whose values the query takes as parameters. */
  readonly requires: readonly string[];
}

export function badView(store: string, { name, place }: ViewDefinition, reason: string): BeringError {
  return badInput(`View ${name} of store "${store}": ${reason}`, place);
}

/** Notes why a view cannot be opened. Throws the error if it is not the view's fault, or the store may have no such view. */
export function noteBroken(
  broken: Map<Term, BrokenView>,
  { name, terms }: ViewDefinition,
  error: unknown,
  options: StoreOptions,
): void {
  if (!options.keepsBrokenViews || !hasCode(error, 'BAD_INPUT')) throw error;
  broken.set(name, { error, arity: terms?.length });
}

/** Checks a view against the columns that its query returns. Throws BAD_INPUT that names the view. */
export function defineView(
  store: string,
  definition: ViewDefinition,
  returned: readonly string[],
  prefixes: Prefixes,
  readingOf: (column: string, name: string) => Reading | undefined = () => undefined,
): View {
  const { name, terms, requires = [] } = definition;
  const context = {
    column: (written: string): string =>
      definition.anyCase && !returned.includes(written)
        ? (returned.find((column) => column.toLowerCase() === written.toLowerCase()) ?? written)
        : written,
    refusal: (reason: string): Error => badView(store, definition, reason),
  };
  const templates =
    terms?.map((text) => {
      try {
        return parseTemplate(text, prefixes, context);
      } catch (error) {
        throw badView(store, definition, `in the term ${text}, ${messageOf(error)}`);
      }
    }) ?? returned.map(naturalTemplate);
  const columns = [...new Set(templates.flatMap((template) => template.columns))];
  for (const column of [...columns, ...requires]) {
    const count = returned.filter((other) => other === column).length;
    if (!count)
      throw badView(store, definition, `its query returns no column "${column}".${didYouMean(column, returned)}`);
    if (count > 1) throw badView(store, definition, `its query returns two columns "${column}"; rename one with AS`);
    if (!columns.includes(column)) throw badView(store, definition, `it requires "${column}", which no term uses`);
  }
  const read = templates.map((template) => {
    const {
      reading: as,
      columns: [column = ''],
    } = template;
    const reading = as && readingOf(column, as);
    if (as && !reading) throw badView(store, definition, `the type of its column "${column}" cannot be read as ${as}`);
    return reading ? readWith(template, reading) : template;
  });
  return { predicate: { name, arity: templates.length }, templates: read, columns, requires };
}

/** The columns whose values are known once these positions are bound; undefined if a required one is not among them. */
export function boundColumns({ templates, requires }: View, bound: readonly number[]): string[] | undefined {
  const columns = new Set(bound.flatMap((position) => templates[position]!.columns));
  return requires.every((column) => columns.has(column)) ? [...columns] : undefined;
}
