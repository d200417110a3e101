import type { Term } from '../../logic/index.js';
import type { Row } from './results.js';
import type { Search } from './spellings.js';

/** With more tests than this, it is quicker to fetch all candidates. */
const MAX_TESTS = 32;

/** The keys that need a test at the same positions. The server matches their other positions, and we these. */
export class KeyGroup {
  readonly values: Row[] = [];
  private readonly numbers: Map<string, number> = new Map();
  private readonly keys: Map<string, number[]> = new Map();
  private readonly tests: Map<number, Set<string>>;

  constructor(
    private readonly bound: readonly number[],
    readonly tested: readonly number[],
  ) {
    this.tests = new Map(tested.map((position) => [position, new Set()]));
  }

  add(key: number, terms: readonly Term[], searches: readonly Search[]): void {
    let [spelled, rest] = ['', ''];
    let rows: string[][] = [[String(this.numbers.size)]];
    searches.forEach((search, column) => {
      if (typeof search === 'function') {
        this.tests.get(this.bound[column]!)!.add(search(`?v${this.bound[column]}`));
        rest += `\n${terms[column]}`;
      } else {
        rows = rows.flatMap((row) => search.map((cell) => [...row, cell]));
        spelled += `\n${terms[column]}`;
      }
    });
    if (!this.numbers.has(spelled)) {
      this.numbers.set(spelled, this.numbers.size);
      this.values.push(...rows);
    }
    const id = this.numbers.get(spelled) + rest;
    if (!this.keys.get(id)?.push(key)) this.keys.set(id, [key]);
  }

  filters(): string {
    const useful = [...this.tests.values()].filter((tests) => tests.size <= MAX_TESTS && !tests.has('true'));
    return useful.map((tests) => `FILTER(${[...tests].join(' || ')})`).join(' ');
  }

  /** `columns` says where the solution has the tested positions. */
  keysFitting(number: number, terms: readonly Term[], columns: readonly number[]): readonly number[] {
    return this.keys.get(columns.reduce((id, column) => `${id}\n${terms[column]}`, String(number))) ?? [];
  }
}
