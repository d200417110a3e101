import type { Predicate, Term, Variable } from '../logic/index.js';
import { KeyIndex, filled, project, takeRows, type Batch } from '../query/index.js';
import {
  gather,
  rowKey,
  type AtomBatch,
  type Bid,
  type EnumerateRequest,
  type Matches,
  type Reader,
} from '../store/index.js';
import type { AggregateRule } from './aggregation.js';
import { RULES, firstSlots } from './tables/index.js';

/** In microseconds. Grouping in a store costs little for each atom, and a group for one key is an indexed look-up. */
const COSTS = { call: 200, key: 20, statedAtom: 0.5 };

/** The groups of one rule, worked out when they are asked for. The engine hands them to a store that can. */
export class AggregateReader implements Reader {
  readonly name: string = RULES;
  readonly virtual: boolean = true;

  /** `statedSize` is that of all which the body reads. `groups` evaluates the rule's algebra for some keys. */
  constructor(
    private readonly rule: AggregateRule,
    private readonly statedSize: number,
    private readonly groups: (keys: Batch) => AsyncIterable<Batch>,
  ) {}

  bid(_: Predicate, bound: readonly number[]): Bid | undefined {
    const width = this.rule.keys.length;
    const given = bound.filter((position) => position < width).length;
    const size = Math.min(this.statedSize, Number.MAX_SAFE_INTEGER);
    const rows = given === width ? 1 : Math.max(1, size ** ((1 - given / width) * 0.75));
    if (given) return { rows, callCost: COSTS.call, keyCost: COSTS.key, rowCost: 1 };
    if (this.statedSize === Infinity && width) return undefined;
    return { rows, callCost: COSTS.call + size * COSTS.statedAtom, keyCost: 0, rowCost: 1 };
  }

  async *enumerate({ bound, keys }: Pick<EnumerateRequest, 'bound' | 'keys'>): AsyncIterable<Matches> {
    const { result, keys: grouping } = this.rule;
    const given = bound.map((position) => result.terms[position]!);
    const free = result.terms.filter((variable) => !given.includes(variable));
    const asked = new KeyIndex(keys.columns, keys.size);
    const passed: Variable[] = given.filter((variable) => grouping.includes(variable));
    const groupKeys = project({ ...keys, variables: given }, passed);
    for await (const batch of this.groups(takeRows(groupKeys, new KeyIndex(groupKeys.columns, keys.size).heads))) {
      const { columns } = project(batch, given);
      const [rows, keyRows]: [number[], number[]] = [[], []];
      for (let row = 0; row < batch.size; row++) {
        for (let key = asked.find(rowKey(columns, row)); key >= 0; key = asked.next[key]!) {
          rows.push(row);
          keyRows.push(key);
        }
      }
      const found = project(batch, free).columns.map((column) => gather(column as Term[], rows));
      if (rows.length) yield { size: rows.length, keyRows, columns: found };
    }
  }

  async check(atoms: AtomBatch): Promise<readonly boolean[]> {
    const holds = filled(atoms.size, false);
    for await (const { keyRows } of this.enumerate({ bound: firstSlots(atoms.predicate.arity), keys: atoms }))
      for (const key of keyRows) holds[key] = true;
    return holds;
  }
}
