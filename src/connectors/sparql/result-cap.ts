import type { Deadline } from '../../store/index.js';
import type { Endpoint } from './endpoint.js';
import { MOST_REMEMBERED } from './seen.js';

const FIRST_TRIAL = 2048;
/** An endpoint may be set up anew at any time. */
const TRUSTED_MS = 10 * 60_000;

/** Finds out whether an endpoint silently cuts results short, by asking it for made-up rows that touch no data. */
export class ResultCap {
  /** It has given a result of this many rows. */
  private given: number = 0;
  private isReached: boolean = false;
  private trustedUntil: number = 0;

  constructor(private readonly endpoint: Endpoint) {}

  /** Whether a reply with this many rows may lack some. */
  async mayHaveCut(rows: number, deadline: Deadline): Promise<boolean> {
    if (performance.now() > this.trustedUntil || (this.isReached && rows > this.given)) this.forget();
    if (rows === 0 || rows < this.given) return false;
    if (this.isReached) return true;
    // A trial would be dear now, and a cap is a round number.
    if (rows > MOST_REMEMBERED && rows % 1000 !== 0 && rows % 1024 !== 0) return false;
    const side = Math.ceil(Math.sqrt(Math.max(FIRST_TRIAL, 2 * rows)));
    const numbers = Array.from({ length: side }, (_, i) => i).join(' ');
    const table = `{ VALUES ?a { ${numbers} } VALUES ?b { ${numbers} } }`;
    let count = 0;
    for await (const { length } of this.endpoint.select(['?a', '?b'], table, deadline)) count += length;
    this.given = Math.max(this.given, count);
    this.isReached = count < side * side;
    this.trustedUntil = performance.now() + TRUSTED_MS;
    return rows >= count;
  }

  forget(): void {
    [this.given, this.isReached] = [0, false];
  }
}
