import {
  compareSortKeys,
  isNumber,
  lexicalOf,
  sortKey,
  textTerm,
  type Aggregate,
  type SortKey,
  type Term,
} from '../../logic/index.js';
import { add, divide, str } from '../expressions/index.js';
import { ENTRY_BYTES, type MemoryBudget } from '../memory.js';

/** The running value of one aggregate in one group. */
export interface Accumulator {
  take(term: Term): void;
  result(): Term | null;
}

export function accumulatorFor(aggregate: Aggregate, memory: MemoryBudget): Accumulator {
  const plain = plainAccumulator(aggregate, memory);
  if (!aggregate.distinct) return plain;
  const seen = new Set<Term>();
  return {
    take(term: Term): void {
      if (seen.size === seen.add(term).size) return;
      memory.charge(term.length + ENTRY_BYTES);
      plain.take(term);
    },
    result: plain.result,
  };
}

function plainAccumulator({ operator, separator = ' ' }: Aggregate, memory: MemoryBudget): Accumulator {
  switch (operator) {
    case 'count':
      return counter();
    case 'sum':
    case 'avg':
      return adder(operator === 'avg');
    case 'group_concat':
      return joiner(separator, memory);
    default:
      // A sample is the least value, so that it is the same from run to run.
      return extreme(operator === 'max' ? 1 : -1);
  }
}

function counter(): Accumulator {
  let count = 0;
  return { take: (): void => void count++, result: (): Term => String(count) };
}

function adder(averages: boolean): Accumulator {
  let sum: Term | null = '0';
  let count = 0;
  return {
    take(term: Term): void {
      sum = sum === null ? null : add(sum, term);
      count++;
    },
    result(): Term | null {
      if (!averages || !count || sum === null || !isNumber(sum)) return sum;
      return divide(sum, String(count));
    },
  };
}

function extreme(sign: 1 | -1): Accumulator {
  let best: SortKey | undefined;
  return {
    take(term: Term): void {
      const key = sortKey(term);
      if (!best || compareSortKeys(key, best) * sign > 0) best = key;
    },
    result: (): Term | null => best?.term ?? null,
  };
}

function joiner(separator: string, memory: MemoryBudget): Accumulator {
  const parts: (Term | null)[] = [];
  return {
    take(term: Term): void {
      memory.charge(2 * (term.length + separator.length) + ENTRY_BYTES);
      parts.push(str(term));
    },
    result: (): Term | null =>
      parts.includes(null) ? null : textTerm((parts as Term[]).map(lexicalOf).sort().join(separator)),
  };
}
