import { badInput, isNumber, isText, lexicalOf, predicateKey, type Term } from '../../logic/index.js';
import type { Deadline } from '../deadline.js';
import { MAX_BATCH, type EnumerateRequest, type PositionFilter } from '../store.js';
import { rowKey } from '../tuples.js';
import { naturalTerm, type SourceValue } from './source-value.js';
import type { ColumnFilter, Fetch, ViewSource } from './source.js';
import { NATURAL_SHAPE, product, type Template } from './template.js';
import { boundColumns, type View } from './view.js';

/** Keys that are answered together, and the fetches that find their rows. */
export interface Round {
  readonly keyRows: readonly number[];
  readonly fetches: readonly Fetch[];
}

/** Candidates multiply across positions. A key with more than this is found by a scan. */
const MAX_CANDIDATES = 4096;
const KEYS_PER_PAUSE = 256;

/** Turns the keys of a call into fetches. */
export async function* roundsOf(
  view: View,
  source: ViewSource,
  { bound, keys, filters = [], wanted, onStatement }: EnumerateRequest,
  deadline: Deadline,
): AsyncIterable<Round> {
  const known = boundColumns(view, bound)?.filter((column) => !view.requires.includes(column));
  if (!known) throw badInput(`The view ${predicateKey(view.predicate)} needs a value for ${view.requires.join(', ')}`);
  const { columns, keysPerFetch } = source.lookup?.(known) ?? { columns: known, keysPerFetch: MAX_BATCH };
  const hints = { filters: filters.flatMap((filter) => columnFilter(view, filter)), wanted, onStatement };
  const templates = bound.map((position) => view.templates[position]!);
  const lookupValues = inverter(templates, keys.columns, columns, source);
  const parameterValues = inverter(templates, keys.columns, view.requires, source);
  const required = keys.columns.filter((_, i) =>
    templates[i]!.columns.some((column) => view.requires.includes(column)),
  );

  for (const group of groupRows(required, keys.size)) {
    const choices = parameterValues(group[0]!);
    if (!choices) throw badInput(`A term for the view ${predicateKey(view.predicate)} can be read in too many ways`);
    const parameters = withoutGuessedBlobs(choices).map(
      (values) => new Map(view.requires.map((c, i) => [c, values[i]!])),
    );
    const step = columns.length ? keysPerFetch : group.length;
    for (let start = 0; start < group.length; start += step) {
      const keyRows = group.slice(start, start + step);
      const values = columns.length ? await valuesForAll(keyRows, lookupValues, deadline) : undefined;
      if (values?.length === 0) continue;
      const asked = values ? { columns, values } : { columns: [], values: [[]] };
      yield { keyRows, fetches: parameters.map((given) => ({ parameters: given, ...asked, ...hints })) };
    }
  }
}

/** For a key, the rows of values that the columns may hold; undefined if they are too many. */
type Inverter = (keyRow: number) => SourceValue[][] | undefined;

function inverter(
  templates: readonly Template[],
  keys: readonly (readonly Term[])[],
  columns: readonly string[],
  source: ViewSource,
): Inverter {
  const telling = [...new Set(columns.map((column) => templates.findIndex((t) => t.columns.includes(column))))];
  const told = telling.flatMap((i) => templates[i]!.columns);
  const places = columns.map((column) => told.indexOf(column));
  const isInOrder = telling.length === 1 && told.length === places.length && places.every((place, i) => place === i);
  return (keyRow) => {
    const choices: SourceValue[][][] = [];
    for (const i of telling) {
      const template = templates[i]!;
      const candidates = template.candidates(keys[i]![keyRow]!);
      if (!candidates) return undefined;
      choices.push(
        candidates.filter((row) => row.every((value, j) => source.accepts?.(template.columns[j]!, value) ?? true)),
      );
    }
    if (isInOrder) return choices[0];
    if (choices.reduce((count, choice) => count * choice.length, 1) > MAX_CANDIDATES) return undefined;
    return product(choices).map((rows) => {
      const values = rows.flat();
      return places.map((place) => values[place]!);
    });
  };
}

async function valuesForAll(
  keyRows: readonly number[],
  valuesFor: Inverter,
  deadline: Deadline,
): Promise<SourceValue[][] | undefined> {
  const all: SourceValue[][] = [];
  for (let i = 0; i < keyRows.length; i++) {
    if (i % KEYS_PER_PAUSE === KEYS_PER_PAUSE - 1) await deadline.pause();
    const rows = valuesFor(keyRows[i]!);
    if (!rows) return undefined;
    for (const row of rows) all.push(row);
  }
  return all;
}

/** The numbers of the rows, grouped by their terms in the columns. */
function groupRows(columns: readonly (readonly Term[])[], size: number): Iterable<number[]> {
  const groups = new Map<string, number[]>();
  for (let row = 0; row < size; row++) {
    const key = rowKey(columns, row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return groups.values();
}

/** A query computes with its parameters, so `12` in an IRI is tried as a number and as text, but not as the blob 0x12. */
function withoutGuessedBlobs(choices: readonly SourceValue[][]): readonly SourceValue[][] {
  const plain = choices.filter((values) => !values.some((value) => value instanceof Uint8Array));
  const distinct = new Map(plain.map((values) => [values.map((v) => typeof v + naturalTerm(v)).join('\n'), values]));
  return plain.length ? [...distinct.values()] : choices;
}

function columnFilter({ templates }: View, { position, operator, value }: PositionFilter): ColumnFilter[] {
  const { shape, columns } = templates[position]!;
  const column = columns[0]!;
  if (shape !== NATURAL_SHAPE) return [];
  if (isText(value))
    return /[\p{Surrogate}\0]/u.test(lexicalOf(value)) ? [] : [{ column, operator, value: lexicalOf(value) }];
  // Up to 15 digits, a float and a decimal sort alike.
  if (!isNumber(value) || value.length > 15 || value.includes('e') || !/^[<>]/.test(operator)) return [];
  return [{ column, operator: operator.startsWith('<') ? '<=' : '>=', value: Number(value) }];
}
