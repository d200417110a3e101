import {
  booleanTerm,
  canonicalNumeral,
  isNumber,
  visibleVariables,
  type Algebra,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import type { Deadline } from '../../deadline.js';
import { MAX_BATCH, OfferWithdrawn, type Declined, type Offer, type OfferRequest, type Rows } from '../../store.js';
import { gather, rowKey } from '../../tuples.js';
import { naturalTerm, type SourceRow, type SourceValue } from '../source-value.js';
import { indexIn } from './block.js';
import type { NativeDatabase } from './bodies.js';
import { INEXACT, type BindValue } from './catalog.js';
import { Untranslatable, type Read, type Select, type Value } from './select.js';
import { Translator } from './translate.js';

/** A statement, ready for a driver. */
export interface NativeStatement {
  print(bind: BindValue, isWatched: boolean): string;
  readonly reads: readonly Read[];
  readonly expectedRows: number;
  /** An estimate of the rows that the database passes over. */
  readonly scannedRows: number;
  /** The most rows that it can give, if it has a limit. */
  readonly mostRows: number | undefined;
  /** Whether it sorts or groups, so that its first rows cost as much as all. */
  readonly isBlocking: boolean;
  readonly wanted: number | undefined;
}

export interface NativeEngine extends NativeDatabase {
  /** In microseconds. */
  readonly costs: { readonly call: number; readonly row: number; readonly scannedRow: number };
  /** Throws OfferWithdrawn if the database refuses the statement. */
  rows(statement: NativeStatement, deadline: Deadline): AsyncIterable<readonly SourceRow[]>;
}

type Decoder = (rows: readonly SourceRow[]) => (Term | null)[];

/** Keeps a list of keys within the size of a statement. */
const VALUES_PER_STATEMENT = MAX_BATCH / 2;
/** Cells that are made into terms between two pauses. */
const CELLS_AT_ONCE = 16_384;

/** `Reader.offer` for the views of a database with a query language. */
export function offerViews(engine: NativeEngine, algebra: Algebra, given: readonly Variable[]): Offer | Declined {
  try {
    return new ViewOffer(engine, algebra, given);
  } catch (error) {
    if (error instanceof Untranslatable) return { declined: error.reason };
    throw error;
  }
}

class ViewOffer implements Offer {
  readonly isExact: boolean;
  readonly estimate: { readonly rows: number; readonly cost: number };
  private readonly translator: Translator;
  private readonly select: Select;
  private readonly keyDecoders: readonly Decoder[];
  private readonly decoders: readonly Decoder[];
  private readonly hasSums: boolean;
  private readonly rowsPerKey: number;

  constructor(
    private readonly engine: NativeEngine,
    algebra: Algebra,
    private readonly given: readonly Variable[],
  ) {
    const translator = (this.translator = new Translator(engine));
    const block = translator.root(algebra, given);
    const select = (this.select = block.select());
    const decoder = (variable: Variable): Decoder => decoderOf(block.bindings.get(variable), select.columns);
    this.keyDecoders = given.map(decoder);
    this.decoders = visibleVariables(algebra)
      .filter((variable) => !given.includes(variable))
      .map(decoder);
    this.hasSums = [...block.bindings.values()].some((value) => value.kind === 'template' && value.isSum);
    this.isExact = translator.isExact;
    this.rowsPerKey = mostRowsOf(select);
    const { call, row, scannedRow } = engine.costs;
    this.estimate = { rows: block.rows, cost: call + translator.paths.scannedRows * scannedRow + block.rows * row };
  }

  get notes(): string[] {
    const shared = [...this.translator.atomsByRow].filter(([, atoms]) => atoms.length > 1);
    return [
      ...shared.map(
        ([{ relation }, atoms]) =>
          `one read of ${relation.name} for ${atoms.join(', ')}: they share a key of that table`,
      ),
      ...this.translator.paths.advice,
    ];
  }

  async *run(request: OfferRequest, deadline: Deadline): AsyncIterable<Rows> {
    const { size } = request.keys;
    const step = Math.ceil(VALUES_PER_STATEMENT / Math.max(1, this.given.length));
    // An offer that may still be withdrawn gives nothing until all is read.
    const held: Rows[] | undefined = this.hasSums || (size > step && this.translator.probes.length) ? [] : undefined;
    for (let start = 0; start < size; start += step) {
      for await (const rows of this.read(request, start, Math.min(size, start + step), deadline)) {
        if (held) held.push(rows);
        else yield rows;
      }
    }
    if (held) yield* held;
  }

  private async *read(
    { keys, wanted, onStatement }: OfferRequest,
    start: number,
    end: number,
    deadline: Deadline,
  ): AsyncIterable<Rows> {
    const { translator, engine, given, select } = this;
    const { marks, syntax, reads, paths } = translator;
    const columns = keys.columns.map((column) => column.slice(start, end));
    const keysOf = (variable: Variable): readonly Term[] => {
      const column = columns[given.indexOf(variable)]!;
      return given.length > 1 ? [...new Set(column)] : column;
    };
    const rowsOf = (of: Select, mostRows: number): AsyncIterable<readonly SourceRow[]> => {
      const print = (bind: BindValue, isWatched: boolean, shown: typeof keysOf = keysOf): string => {
        const printing = { bind, keysOf: shown, isWatched, marks };
        return marks.resolve(syntax.statement(of, printing), printing);
      };
      onStatement?.(() =>
        print(
          () => '?',
          false,
          (variable) => keysOf(variable).slice(0, 2),
        ),
      );
      const expectedRows = Math.min(mostRows, this.estimate.rows * (end - start));
      const limited = mostRows < Infinity ? mostRows : undefined;
      return engine.rows(
        {
          print,
          reads,
          expectedRows,
          scannedRows: paths.scannedRows,
          mostRows: limited,
          isBlocking: isBlocking(of),
          wanted,
        },
        deadline,
      );
    };
    let probing = translator.probes.length
      ? Promise.all(translator.probes.map((probe) => requireNone(rowsOf(probe, 1))))
      : undefined;
    // The failure is met below.
    probing?.catch(() => undefined);
    const keyRowOf = new Map(Array.from({ length: end - start }, (_, row) => [rowKey(columns, row), start + row]));
    const step = Math.ceil(CELLS_AT_ONCE / Math.max(4, select.columns.length));
    for await (const batch of rowsOf(select, this.rowsPerKey * (end - start))) {
      if (probing) probing = void (await probing);
      for (let at = 0; at < batch.length; at += step) {
        yield this.decode(batch.length > step ? batch.slice(at, at + step) : batch, keyRowOf);
        await deadline.pause();
      }
    }
    await probing;
  }

  /** Rows find their keys by term equality alone, so the database may have compared them loosely. */
  private decode(rows: readonly SourceRow[], keyRowOf: ReadonlyMap<string, number>): Rows {
    const keyColumns = this.keyDecoders.map((decode) => decode(rows));
    const [kept, keyRows] = [[] as number[], [] as number[]];
    for (let row = 0; row < rows.length; row++) {
      const keyRow = keyRowOf.get(rowKey(keyColumns, row));
      if (keyRow !== undefined && keyRows.push(keyRow)) kept.push(row);
    }
    const found = kept.length < rows.length ? gather(rows, kept) : rows;
    return { size: found.length, keyRows, columns: this.decoders.map((decode) => decode(found)) };
  }
}

async function requireNone(batches: AsyncIterable<readonly SourceRow[]>): Promise<void> {
  for await (const rows of batches)
    if (rows.length)
      throw new OfferWithdrawn('a column holds a value that the database sorts otherwise than terms are');
}

/** For each key. Left joins on a limited select are those of lookups, unless they have no link by a key. */
function mostRowsOf({ from }: Select): number {
  const [first, ...rest] = from;
  const only = first?.kind === 'derived' && first.selects.length === 1 ? first.selects[0]! : undefined;
  const addsRows = rest.some(
    (source) => source.kind !== 'left' || source.sources.some((read) => read.kind !== 'read' || !read.tiedTo.size),
  );
  if (!only || addsRows) return Infinity;
  if (only.limit) return only.limit.per && !only.limit.per.keys ? Infinity : only.limit.count;
  return only.groupBy?.length === 0 ? 1 : Infinity;
}

function isBlocking({ from, orderBy, groupBy }: Select): boolean {
  return !!orderBy || !!groupBy || from.some((source) => source.kind === 'derived' && source.selects.some(isBlocking));
}

function decoderOf(value: Value | undefined, selected: string[]): Decoder {
  if (!value || value.kind === 'constant') return (rows) => rows.map(() => value?.term ?? null);
  if (value.kind === 'test') {
    const at = indexIn(selected, value.text);
    return (rows) => rows.map((row) => booleanTerm(Boolean(row[at])));
  }
  const { template, operands, isSum } = value;
  const places = operands.map(({ text }) => indexIn(selected, text));
  const [at] = places as [number];
  if (isSum) return (rows) => rows.map((row) => sumOf(row[at]!));
  if (places.length === 1) return (rows) => rows.map((row) => (row[at] === null ? null : template.render([row[at]!])));
  return (rows) =>
    rows.map((row) => {
      const values = places.map((place) => row[place]!);
      return values.includes(null!) ? null : template.render(values as SourceValue[]);
    });
}

function sumOf(value: SourceValue | null): Term | null {
  if (value === INEXACT) throw new OfferWithdrawn('the database would round a sum');
  const term = typeof value === 'string' ? canonicalNumeral(value) : value === null ? undefined : naturalTerm(value);
  return term !== undefined && isNumber(term) ? term : null;
}
