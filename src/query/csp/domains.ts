import type { Variable } from '../../logic/index.js';
import { filterTable, type Dictionary, type Table } from './table.js';

interface Domain {
  /** 1 at the id of each value that is still possible. */
  readonly allowed: Uint8Array;
  readonly size: number;
}

/** The values that each variable can still take. A variable has no domain until a table with it has been seen. */
export class Domains {
  private readonly byVariable: Map<Variable, Domain> = new Map();

  constructor(private readonly dictionary: Dictionary) {}

  sizeOf(variable: Variable): number {
    return this.byVariable.get(variable)?.size ?? Infinity;
  }

  idsOf(variable: Variable): number[] {
    const ids: number[] = [];
    this.byVariable.get(variable)!.allowed.forEach((allowed, id) => allowed && ids.push(id));
    return ids;
  }

  /** Drops the table's rows that leave a domain, then shrinks the domains to what the remaining rows support. */
  revise(table: Table): Table {
    let revised = table;
    table.variables.forEach((variable, i) => {
      const allowed = this.byVariable.get(variable)?.allowed;
      const column = revised.columns[i]!;
      if (allowed) revised = filterTable(revised, (row) => allowed[column[row]!] === 1);
    });
    revised.variables.forEach((variable, i) => {
      const allowed = new Uint8Array(this.dictionary.terms.length);
      const column = revised.columns[i]!;
      let size = 0;
      for (let row = 0; row < column.length; row++) {
        size += 1 - allowed[column[row]!]!;
        allowed[column[row]!] = 1;
      }
      this.byVariable.set(variable, { allowed, size });
    });
    return revised;
  }
}
