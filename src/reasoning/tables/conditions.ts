import { substituteExpression, variableTerm, type Expression, type Term } from '../../logic/index.js';
import { tester, valuesOf, type Batch } from '../../query/index.js';
import type { Registers } from './registers.js';

/** The constants and variables of an expression. */
export function leavesOf(expression: Expression): Term[] {
  return typeof expression === 'string' ? [expression] : expression.args.flatMap(leavesOf);
}

export function compileTest(condition: Expression, registers: Registers): () => boolean {
  const { values } = registers;
  if (typeof condition !== 'string' && condition.args.every((arg) => typeof arg === 'string')) {
    const [a, b] = registers.slotsOf(condition.args as Term[]) as [number, number];
    if (condition.operator === 'same') return () => values[a] === values[b];
    if (condition.operator === 'different') return () => values[a] !== values[b] && values[a]! > 0 && values[b]! > 0;
  }
  const { expression, batch, load } = onOneRow(condition, registers);
  const test = tester(expression, batch);
  return () => (load(), test(0));
}

/** Sets the slot to the expression's value, and tells whether it has one. */
export function compileAssignment(slot: number, value: Expression, registers: Registers): () => boolean {
  const { values, tables } = registers;
  if (typeof value === 'string') {
    const source = registers.slotOf(value);
    return () => ((values[slot] = values[source]!), true);
  }
  const { expression, batch, load } = onOneRow(value, registers);
  return () => {
    load();
    const term = valuesOf(expression, batch)[0];
    if (!term) return false;
    // A text that doubles at each turn must meet the memory budget before it fills the heap.
    tables.meter.fuel -= term.length;
    values[slot] = tables.idOf(term);
    return true;
  };
}

/** The expression over a batch of one row, which `load` fills from the registers. */
function onOneRow(written: Expression, registers: Registers): { expression: Expression; batch: Batch; load(): void } {
  const leaves = [...new Set(leavesOf(written))];
  const slots = registers.slotsOf(leaves);
  const variables = slots.map((slot) => variableTerm(`#${slot}`));
  const columns = slots.map((): Term[] => ['']);
  return {
    expression: substituteExpression(written, new Map(leaves.map((leaf, i) => [leaf, variables[i]!]))),
    batch: { size: 1, variables, columns },
    load(): void {
      for (let i = 0; i < slots.length; i++)
        columns[i]![0] = registers.tables.dictionary.term(registers.values[slots[i]!]!);
    },
  };
}
