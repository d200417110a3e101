/** The largest cap that is known, Virtuoso's, is 2^20 rows. */
export const MOST_REMEMBERED = 2 ** 20 + 1;

/** The first million rows of a call, which is enough to tell repeats without memory that grows with a scan. */
export class Seen {
  private readonly rows: Set<string> = new Set();

  get isEmpty(): boolean {
    return this.rows.size === 0;
  }

  get isFull(): boolean {
    return this.rows.size >= MOST_REMEMBERED;
  }

  has(row: string): boolean {
    return this.rows.has(row);
  }

  /** Whether the row is new. */
  add(row: string): boolean {
    return this.isFull ? !this.rows.has(row) : this.rows.size < this.rows.add(row).size;
  }
}
