import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RecordLog, type Holding } from '../store/index.js';
import type { Member } from './member.js';

const FORMAT = 'bering-holdings 1';

/** What each store held when it was last reached, so that a start with a store down knows which queries need it. */
export class RememberedHoldings {
  private readonly path: string;
  private readonly byStore: Map<string, Holding[]>;
  private saved: string = '[]';

  constructor(dataDir: string) {
    this.path = join(dataDir, 'holdings');
    if (existsSync(this.path)) RecordLog.open(this.path, FORMAT, (record) => (this.saved = record.toString())).close();
    this.byStore = new Map(JSON.parse(this.saved) as [string, Holding[]][]);
  }

  of(store: string): readonly Holding[] | undefined {
    return this.byStore.get(store);
  }

  save(members: readonly Member[]): void {
    const text = JSON.stringify(
      members.flatMap(({ name, held }) =>
        held ? [[name, [...held.values()].map(({ name, arity, source }) => ({ name, arity, source }))]] : [],
      ),
    );
    if (text !== this.saved) RecordLog.replace(this.path, FORMAT, [Buffer.from(text)]);
    this.saved = text;
  }
}
