import {
  compareTerms,
  givenKeys,
  isGivenKeys,
  untagged,
  type Lookup,
  type LookupField,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH, OfferWithdrawn, type Reader } from '../../store/index.js';
import { batchOf, columnOf, concatenate, filled, keepRows, type Batch } from '../batch.js';
import { joinMatches } from '../passes/merge-matches.js';
import { offeredRows } from '../pushdown/offered.js';
import { pushesDown, soleOwner } from '../pushdown/owners.js';
import type { Operator, Run } from '../run.js';

/** Gives the operator for the pairs of a field. */
export type FieldCompiler = (source: LookupField['source'], method?: Run['method']) => Operator;

/** Below what any store can join. */
const MOST_JOINED = 12;

/** The values of the fields for some distinct subjects. */
class FieldValues {
  readonly keys: Batch;
  readonly columns: Map<Variable, (Term | null)[]>;
  /** By field, the subjects that have several values. */
  readonly ambiguous: Map<LookupField, Term[]> = new Map();
  private readonly rows: Map<Term | null, number> = new Map();

  constructor(
    readonly subject: Variable,
    subjects: readonly (Term | null)[],
    fields: readonly LookupField[],
  ) {
    for (const term of subjects) if (term !== null && !this.rows.has(term)) this.rows.set(term, this.rows.size);
    this.keys = { size: this.rows.size, variables: [subject], columns: [[...this.rows.keys()]] };
    this.columns = new Map(fields.map(({ variable }) => [variable, filled<Term | null>(this.rows.size, null)]));
  }

  rowsOf(batch: Batch): (number | undefined)[] {
    return columnOf(batch, this.subject).map((term) => this.rows.get(term));
  }

  take(batch: Batch, fields: readonly LookupField[]): void {
    const rows = this.rowsOf(batch) as number[];
    for (const field of fields) {
      const [column, terms] = [this.columns.get(field.variable)!, columnOf(batch, field.variable)];
      for (let at = 0; at < batch.size; at++) {
        const found = terms[at] as Term | null;
        if (found === null) continue;
        const term = field.dropsLanguage ? untagged(found) : found;
        const earlier = column[rows[at]!] as Term | null;
        if (earlier === null || compareTerms(term, earlier) < 0) column[rows[at]!] = term;
        if (earlier === null || earlier === term) continue;
        if (!this.ambiguous.has(field)) this.ambiguous.set(field, []);
        this.ambiguous.get(field)!.push(this.keys.columns[0]![rows[at]!]!);
      }
    }
  }
}

/** Reads the fields for each batch of its input, with one call to each store where that store allows it. */
export function lookupOperator(
  node: Pick<Lookup, 'input' | 'subject' | 'fields'>,
  input: Operator,
  compileField: FieldCompiler,
  run: Run,
): Operator {
  const { subject, fields } = node;
  const { irregular } = run.plans;
  const operators = new Map<LookupField, Operator>();

  const mayJoin = ({ source, label }: LookupField): boolean => source.kind === 'match' && !irregular.has(label);
  const valuesFor = (batch: Batch): FieldValues => new FieldValues(subject, columnOf(batch, subject), fields);

  async function readField(field: LookupField, values: FieldValues, keys: Batch): Promise<void> {
    if (!operators.has(field)) operators.set(field, compileField(field.source));
    let rows = 0;
    for await (const batch of operators.get(field)!(keys)) {
      rows += batch.size;
      values.take(batch, [field]);
    }
    if (rows !== keys.size) irregular.add(field.label);
  }

  /** False if the store declines. */
  async function readOffered(owner: Reader, some: readonly LookupField[], values: FieldValues): Promise<boolean> {
    const lookup: Lookup = { kind: 'lookup', input: givenKeys(subject), subject, fields: some };
    const offer = owner.offer!(lookup, [subject]);
    if ('declined' in offer) return false;
    try {
      for await (const batch of offeredRows(owner, offer, lookup, values.keys, run)) values.take(batch, some);
      return true;
    } catch (error) {
      if (!(error instanceof OfferWithdrawn)) throw error;
      return false;
    }
  }

  /** A join, on the guess that each subject has just one value for each field. Where that is false, they are read one by one. */
  async function readJoined(some: readonly LookupField[], values: FieldValues): Promise<unknown> {
    if (some.length === 1) return readField(some[0]!, values, values.keys);
    const seen = new Uint8Array(values.keys.size);
    for await (const batch of compileField(joinOf(some.map(({ source }) => source as Match)), 'NATIVE')(values.keys)) {
      // Several values multiply, so the join ends at the first sign of them.
      if (values.rowsOf(batch).some((row) => seen[row!]!++)) {
        seen.fill(0);
        break;
      }
      values.take(batch, some);
    }
    const rest = keepRows(values.keys, (row) => !seen[row]);
    return rest.size && Promise.all(some.map((field) => readField(field, values, rest)));
  }

  async function readOwned(
    owner: Reader | undefined,
    all: readonly LookupField[],
    values: FieldValues,
  ): Promise<unknown> {
    if (owner && (await readOffered(owner, all, values))) return;
    const joins: LookupField[][] = [];
    for (const field of all) {
      const join =
        owner && mayJoin(field) ? joins.find((other) => other.length < MOST_JOINED && mayJoin(other[0]!)) : undefined;
      if (join) join.push(field);
      else joins.push([field]);
    }
    return Promise.all(joins.map((some) => readJoined(some, values)));
  }

  async function read(values: FieldValues, left: readonly LookupField[] = fields): Promise<FieldValues> {
    if (!values.keys.size) return values;
    const byOwner = new Map<Reader | undefined, LookupField[]>();
    for (const field of left) {
      const owner = pushesDown(run) ? soleOwner(field.source, run) : undefined;
      byOwner.set(owner, [...(byOwner.get(owner) ?? []), field]);
    }
    await Promise.all([...byOwner].map(([owner, some]) => readOwned(owner, some, values)));
    return values;
  }

  function extended(batch: Batch, values: FieldValues): Batch {
    const rows = values.rowsOf(batch);
    const shown = values.ambiguous.size ? new Set(columnOf(batch, subject)) : undefined;
    for (const [{ label }, subjects] of values.ambiguous) {
      const example = subjects.find((one) => shown!.has(one));
      if (example && run.warnings) warnOfSeveral(run.warnings, label, example);
    }
    const columns = [...values.columns.values()].map((column) =>
      rows.map((row) => (row === undefined ? null : column[row]!)),
    );
    return {
      size: batch.size,
      variables: [...batch.variables, ...values.columns.keys()],
      columns: [...batch.columns, ...columns],
    };
  }

  /** Where the input only checks the keys, one join does that and reads its store's fields. Gives the rows that it has proved. */
  async function readWithCheck(keys: Batch): Promise<Batch | undefined> {
    const { input: check } = node;
    const isCheck =
      check.kind === 'match' && check.variables.length === 1 && keys.variables[0] === subject && pushesDown(run);
    const owner = isCheck ? soleOwner(check, run) : undefined;
    const own = fields
      .filter((field) => owner && mayJoin(field) && soleOwner(field.source, run) === owner)
      .slice(0, MOST_JOINED);
    if (!own.length) return undefined;
    const found: Batch[] = [];
    const seen = new Set<Term | null>();
    for await (const batch of compileField(
      joinOf([check as Match, ...own.map(({ source }) => source as Match)]),
      'NATIVE',
    )(keys)) {
      if (columnOf(batch, subject).some((term) => seen.size === seen.add(term).size)) return undefined;
      found.push(batch);
    }
    const proved = batchOf(
      [subject],
      [...seen].map((term) => [term]),
    );
    const values = valuesFor(proved);
    for (const batch of found) values.take(batch, own);
    return extended(
      proved,
      await read(
        values,
        fields.filter((field) => !own.includes(field)),
      ),
    );
  }

  return async function* (keys: Batch, wanted?: number): AsyncIterable<Batch> {
    if (isGivenKeys(node.input)) return yield extended(keys, await read(valuesFor(keys)));
    const proved = await readWithCheck(keys);
    if (proved) yield proved;
    if (proved?.size === keys.size) return;
    const known = proved && new Set(proved.columns[0]);
    const rest = known ? keepRows(keys, (row) => !known.has(keys.columns[0]![row]!)) : keys;
    for await (const batch of wanted === undefined ? gathered(input(rest)) : input(rest, wanted))
      yield extended(batch, await read(valuesFor(batch)));
  };
}

function warnOfSeveral(warnings: Set<string>, label: string, example: Term): void {
  const start = `${label} has several values for some objects`;
  if ([...warnings].some((warning) => warning.startsWith(start))) return;
  warnings.add(`${start}, such as ${example}, and the least one is used. Declare a list to get them all.`);
}

const JOINS: WeakMap<LookupField['source'], { sources: readonly unknown[]; match: Match }> = new WeakMap();

function joinOf(sources: readonly Match[]): Match {
  let known = JOINS.get(sources.at(-1)!);
  if (known?.sources.length !== sources.length || known.sources.some((source, i) => source !== sources[i]))
    JOINS.set(sources.at(-1)!, (known = { sources, match: sources.reduce(joinMatches) }));
  return known.match;
}

/** A store's first batches are small. Gathering them saves calls for the fields. */
async function* gathered(batches: AsyncIterable<Batch>): AsyncIterable<Batch> {
  let waiting: Batch[] = [];
  let size = 0;
  for await (const batch of batches) {
    if (size && size + batch.size > MAX_BATCH) {
      yield concatenate(batch.variables, waiting);
      [waiting, size] = [[], 0];
    }
    waiting.push(batch);
    size += batch.size;
  }
  if (size) yield concatenate(waiting[0]!.variables, waiting);
}
