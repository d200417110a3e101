import { getHeapStatistics } from 'node:v8';
import {
  FALSE,
  TRUE,
  booleanTerm,
  isInvented,
  isVariable,
  limitExceeded,
  type Call,
  type Expression,
  type Term,
} from '../../logic/index.js';
import { columnOf, keepRows, type Batch, type Column } from '../batch.js';
import { truthOf } from './casts.js';
import { FUNCTIONS, isInstant } from './functions.js';
import { itemsOf } from './json.js';

export { add, divide } from './arithmetic.js';
export { str } from './casts.js';
export { isInstant } from './functions.js';

/** One batch's column is made before any budget hears of it. */
const MAX_COLUMN_CHARACTERS = getHeapStatistics().heap_size_limit / 10;

/** The expression's value at a row of one batch; null where it has none. */
type Evaluator = (row: number) => Term | null;

export function valuesOf(expression: Expression, batch: Batch): Column {
  if (typeof expression === 'string' && isVariable(expression)) return columnOf(batch, expression);
  const evaluate = evaluator(expression, batch);
  let characters = 0;
  return Array.from({ length: batch.size }, (_, row) => {
    const value = evaluate(row);
    if ((characters += value?.length ?? 0) > MAX_COLUMN_CHARACTERS)
      throw limitExceeded('limits.maxMemoryMb', 'The texts that the query computes need more than a tenth of the heap');
    return value;
  });
}

/** Tells for a row of the batch whether the condition is true. */
export function tester(condition: Expression, batch: Batch): (row: number) => boolean {
  const evaluate = evaluator(condition, batch);
  return (row: number): boolean => truthOf(evaluate(row)) === true;
}

export function rowsWhere(condition: Expression, batch: Batch): Batch {
  return keepRows(batch, tester(condition, batch));
}

/** Holds the item that the condition of a `some` is being tested for. */
interface Cursor {
  item: Term | null;
}

function evaluator(expression: Expression, batch: Batch, cursor: Cursor = { item: null }): Evaluator {
  if (typeof expression === 'string') {
    if (!isVariable(expression)) return () => expression;
    const column = columnOf(batch, expression);
    return (row) => column[row]!;
  }
  const args = expression.args.map((arg) => evaluator(arg, batch, cursor));
  const [first, second, third] = args as [Evaluator, Evaluator, Evaluator];
  switch (expression.operator) {
    case 'and':
      return connective(args, false);
    case 'or':
      return connective(args, true);
    case 'in':
      if (expression.args.slice(1).every(isExactConstant)) return among(first, expression);
      return connective(
        args.slice(1).map((option) => strict(FUNCTIONS['='], [first, option])),
        true,
      );
    case 'not':
      return branch(
        first,
        () => FALSE,
        () => TRUE,
      );
    case 'if':
      return branch(first, second, third);
    case 'item':
      return () => cursor.item;
    case 'some':
      return (row) => {
        const list = first(row);
        const items = list === null ? undefined : itemsOf(list, second(row)!);
        const holds = (item: Term | null): boolean => {
          cursor.item = item;
          return truthOf(third(row)) === true;
        };
        return items ? booleanTerm(items.some(holds)) : null;
      };
    case 'bound':
      return (row) => booleanTerm(first(row) !== null);
    case 'coalesce':
      return (row) => args.reduce<Term | null>((found, arg) => found ?? arg(row), null);
    default:
      return strict(FUNCTIONS[expression.operator], args);
  }
}

function isExactConstant(expression: Expression): boolean {
  return typeof expression === 'string' && !isVariable(expression) && !isInstant(expression);
}

const OPTIONS: WeakMap<Call, ReadonlySet<Expression>> = new WeakMap();

function among(value: Evaluator, test: Call): Evaluator {
  if (!OPTIONS.has(test)) OPTIONS.set(test, new Set(test.args.slice(1)));
  const options = OPTIONS.get(test)!;
  return (row) => {
    const term = value(row);
    if (!options.size) return FALSE;
    return term === null || isInvented(term) ? null : booleanTerm(options.has(term));
  };
}

function branch(condition: Evaluator, whenTrue: Evaluator, whenFalse: Evaluator): Evaluator {
  return (row) => {
    const truth = truthOf(condition(row));
    return truth === null ? null : truth ? whenTrue(row) : whenFalse(row);
  };
}

/** `or` when true decides, `and` when false does. A deciding argument outweighs one that has no value. */
function connective(args: readonly Evaluator[], deciding: boolean): Evaluator {
  return (row) => {
    let result: Term | null = booleanTerm(!deciding);
    for (const arg of args) {
      const truth = truthOf(arg(row));
      if (truth === deciding) return booleanTerm(deciding);
      if (truth === null) result = null;
    }
    return result;
  };
}

function strict(apply: (...terms: Term[]) => Term | null, args: readonly Evaluator[]): Evaluator {
  const [first, second] = args as [Evaluator, Evaluator];
  if (args.length === 2) {
    return (row) => {
      const a = first(row);
      const b = second(row);
      return a === null || b === null ? null : apply(a, b);
    };
  }
  return (row) => {
    const terms = args.map((arg) => arg(row));
    return terms.includes(null) ? null : apply(...(terms as Term[]));
  };
}
