import {
  expressionVariables,
  predicateKey,
  variablesOf,
  type Atom,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH } from '../../store/index.js';
import { AtomReader, UNKEYED, type StepContext } from '../backtrack/index.js';
import { KeyIndex, project, takeRows, type Batch } from '../batch.js';
import { tester } from '../expressions/index.js';
import { ENTRY_BYTES } from '../memory.js';
import { probeCost } from '../planner/index.js';
import { storeNames } from '../relation.js';
import type { ReportStep } from '../report.js';
import type { Domains } from './domains.js';
import { filterTable, type Dictionary, type Table } from './table.js';

/** Propagation stops when a round keeps more than this share of the rows. */
const WORTH_ANOTHER_ROUND = 0.9;
/** A table's cell, with the copies that filtering and sorting make. */
const CELL_BYTES = 20;

/** Reads the atoms' tables one after another, each only as far as the domains so far allow, and makes them agree. */
export class Propagation {
  private readonly scans: Map<string, Table> = new Map();

  constructor(
    private readonly dictionary: Dictionary,
    private readonly domains: Domains,
    private readonly context: StepContext,
    private readonly line: ReportStep,
  ) {}

  /** Undefined as soon as some table is empty. */
  async tables(partial: Batch, atoms: readonly Atom[]): Promise<Table[] | undefined> {
    const columns = partial.columns.map((column) => Int32Array.from(column, (term) => this.dictionary.idOf(term!)));
    let tables = [this.domains.revise({ variables: partial.variables, size: partial.size, columns })];
    for (const atom of atoms) {
      const table = this.domains.revise(await this.meetingConditions(await this.read(atom, tables)));
      if (!table.size) return undefined;
      tables.push(table);
    }
    for (let before = Infinity; rowsIn(tables) < before * WORTH_ANOTHER_ROUND;) {
      before = rowsIn(tables);
      const revised: Table[] = [];
      for (const table of tables.reverse()) {
        revised.push(this.domains.revise(table));
        await this.context.run.deadline.pause();
      }
      tables = revised;
    }
    return tables.some((table) => !table.size) ? undefined : tables.filter((table) => table.variables.length);
  }

  private async read(atom: Atom, earlier: readonly Table[]): Promise<Table> {
    const reader = new AtomReader(atom, [], this.context.run);
    const variables = variablesOf([atom]);
    this.line.stores = [...new Set([...this.line.stores, ...storeNames(reader.readers)])];
    const shape = `${predicateKey(atom)} ${atom.terms.map((term) => (variables.includes(term) ? `?${variables.indexOf(term)}` : term)).join('\n')}`;
    const scanned = this.scans.get(shape);
    if (scanned) return { ...scanned, variables };
    const given = this.cheapestAccess(
      reader,
      variables.filter((variable) => this.domains.sizeOf(variable) < Infinity),
    );
    const table = await this.fetch(reader, variables, given.length ? this.keysFor(given, earlier) : undefined);
    if (!given.length) this.scans.set(shape, table);
    return table;
  }

  /** The variables to probe by: none, one, or as a last resort all that have a domain. */
  private cheapestAccess(reader: AtomReader, known: readonly Variable[]): readonly Variable[] {
    const options = [[], ...known.map((variable) => [variable])].map((given) => {
      const bid = reader.bid(given);
      return { given, cost: bid ? probeCost(bid, given[0] ? this.domains.sizeOf(given[0]) : 1) : Infinity };
    });
    const best = options.reduce((best, option) => (option.cost < best.cost ? option : best));
    return best.cost < Infinity ? best.given : known;
  }

  /** Every combination of the variables' values, or only those that one table holds if it has them all. */
  private keysFor(given: readonly Variable[], tables: readonly Table[]): Batch {
    const holder =
      given.length > 1 && tables.find((table) => given.every((variable) => table.variables.includes(variable)));
    if (holder) {
      const keys = project(
        { ...holder, columns: holder.columns.map((column) => this.dictionary.decode(column)) },
        given,
      );
      return takeRows(keys, new KeyIndex(keys.columns, keys.size).heads);
    }
    const size = given.reduce((product, variable) => product * this.domains.sizeOf(variable), 1);
    this.context.run.memory.charge(size * given.length * 8);
    let stride = 1;
    const columns = given.map((variable) => {
      const terms = this.dictionary.decode(this.domains.idsOf(variable));
      const repeat = stride;
      stride *= terms.length;
      return Array.from({ length: size }, (_, row) => terms[Math.floor(row / repeat) % terms.length]!);
    });
    return { size, variables: given, columns };
  }

  private async fetch(reader: AtomReader, variables: readonly Variable[], keys: Batch | undefined): Promise<Table> {
    const { dictionary } = this;
    const { memory, deadline } = this.context.run;
    const given = keys?.variables ?? [];
    const found = variables.filter((variable) => !given.includes(variable));
    const ids = variables.map((): number[] => []);
    let size = 0;
    for (let start = 0; start < (keys?.size ?? 1); start += MAX_BATCH) {
      const keyColumns = (keys?.columns ?? []).map((column) => column.slice(start, start + MAX_BATCH) as Term[]);
      const some = keys
        ? {
            keyCount: keyColumns[0]!.length,
            keyColumn: (variable: Variable): Term[] => keyColumns[given.indexOf(variable)]!,
          }
        : UNKEYED;
      for await (const matches of reader.read(given, some, found, this.line)) {
        const known = dictionary.terms.length;
        variables.forEach((variable, i) => {
          const [column, keyColumn] = [matches.columns[found.indexOf(variable)], keyColumns[given.indexOf(variable)]];
          for (let row = 0; row < matches.size; row++)
            ids[i]!.push(dictionary.idOf(column ? column[row]! : keyColumn![matches.keyRows[row]!]!));
        });
        size += matches.size;
        memory.charge(
          matches.size * variables.length * CELL_BYTES + (dictionary.terms.length - known) * 2 * ENTRY_BYTES,
        );
        await deadline.pause();
      }
    }
    return { variables, size, columns: ids.map((column) => Int32Array.from(column)) };
  }

  /** Applies the conditions that speak of this table's variables alone. */
  private async meetingConditions(table: Table): Promise<Table> {
    const own = this.context.conditions.filter((condition) =>
      expressionVariables(condition).every((variable) => table.variables.includes(variable)),
    );
    if (!own.length) return table;
    const batch = { ...table, columns: table.columns.map((column) => this.dictionary.decode(column)) };
    const tests = own.map((condition) => tester(condition, batch));
    const passed = new Uint8Array(table.size);
    for (let row = 0; row < table.size; row++) {
      passed[row] = Number(tests.every((test) => test(row)));
      if (row % MAX_BATCH === 0) await this.context.run.deadline.pause();
    }
    return filterTable(table, (row) => passed[row] === 1);
  }
}

function rowsIn(tables: readonly Table[]): number {
  return tables.reduce((sum, table) => sum + table.size, 0);
}
