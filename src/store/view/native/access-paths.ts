import type { NativeRelation } from './catalog.js';
import type { Operand, RowSource } from './select.js';

export type Use = 'equality' | 'range' | 'join' | 'sort';

/** Below this many rows, no index is worth advising. */
const LARGE = 10_000;

/** How a statement finds the rows of each table: what that costs, and which index it lacks. */
export class AccessPaths {
  private readonly uses: Map<RowSource, { use: Use; operand: Operand }[]> = new Map();

  read(row: RowSource): void {
    this.uses.set(row, []);
  }

  note(use: Use, operands: readonly Operand[]): void {
    for (const operand of operands) if (operand.origin) this.uses.get(operand.origin.row)?.push({ use, operand });
  }

  /** An estimate of the rows that the database passes over for want of an index. */
  get scannedRows(): number {
    const reads = [...this.uses.keys()];
    if (reads.some((row) => this.seeks(row, ['equality', 'range', 'sort']))) return 0;
    return Math.max(0, ...reads.map(({ relation }) => relation.rows));
  }

  get advice(): string[] {
    const lines = [...this.uses].flatMap(([row, uses]) => {
      const { relation } = row;
      if (relation.rows < LARGE || !relation.indexes || this.seeks(row, ['equality', 'range', 'join', 'sort']))
        return [];
      const of = (wanted: Use): string[] =>
        uses.filter(({ use }) => use === wanted).map(({ operand }) => indexItem(operand, wanted));
      const ordered = [...of('sort'), ...of('range')].slice(0, 1);
      const columns = [
        ...new Set([...of('equality'), ...(ordered.length || of('equality').length ? ordered : of('join'))]),
      ];
      return columns.length ? `an index on ${relation.name} (${columns.join(', ')}) would help` : [];
    });
    return [...new Set(lines)];
  }

  private seeks(row: RowSource, wanted: readonly Use[]): boolean {
    return this.uses.get(row)!.some(({ use, operand }) => {
      const needsOrder = use === 'range' || use === 'sort';
      if (!wanted.includes(use) || (needsOrder && operand.type.domain?.defeatsIndex)) return false;
      return leadsIndex(row.relation, operand.origin!.column.id);
    });
  }
}

export function leadsIndex({ indexes }: NativeRelation, column: string): boolean {
  return indexes?.some(([first]) => first === column) ?? false;
}

function indexItem({ origin, type: { domain } }: Operand, use: Use): string {
  const { id } = origin!.column;
  return (use === 'range' || use === 'sort') && domain?.defeatsIndex ? domain.sortable!(id) : id;
}
