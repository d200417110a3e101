import { certainVariables, visibleVariables, type Algebra } from '../../logic/index.js';
import { batchOf, project, withColumn, type Batch } from '../batch.js';
import { rowsWhere, valuesOf } from '../expressions/index.js';
import { interleave } from '../interleave.js';
import { pushedDown, pushesDown } from '../pushdown/index.js';
import type { Operator, Run } from '../run.js';
import type { Operand } from './correlate.js';
import { distinctRows } from './distinct.js';
import { groupOperator } from './group.js';
import { existsOperator, joinOperator, optionalOperator } from './joins.js';
import { lookupOperator, type FieldCompiler } from './lookup.js';
import { matchOperator } from './match.js';
import { orderOperator } from './order.js';
import { pathOperand } from './path.js';
import { partitionedSlice, rowsWithKeys, sliceOperator } from './slice.js';

export { lookupOperator };

/** What the nodes above tell a node. */
interface Demand {
  /** Only this many first rows are used. */
  readonly top: number;
  /** It runs once, and not for each batch of a join. */
  readonly once: boolean;
}

const ANY_DEMAND: Demand = { top: Infinity, once: false };

/**
 * The operator for a node. Its batches have the node's visible variables, in that order.
 * It may keep what it has read between calls, so it is for sources that do not change meanwhile.
 */
export function compile(node: Algebra, run: Run, demand: Demand = ANY_DEMAND): Operator {
  if (!pushesDown(run) || node.kind === 'values') return inGateway(node, run, demand);
  let local: Operator | undefined;
  const fallback = (): Operator => (local ??= inGateway(node, run, demand));
  // A store would sort every row, where only the first are wanted.
  if (demand.top < Infinity && node.kind !== 'slice' && node.kind !== 'match' && node.kind !== 'group')
    return fallback();
  return pushedDown(node, run, fallback, (other) =>
    compile(other, run, other.kind === node.kind ? demand : { ...demand, top: Infinity }),
  );
}

function inGateway(node: Algebra, run: Run, demand: Demand): Operator {
  const variables = visibleVariables(node);
  const operand = (child: Algebra): Operand => ({ operator: compile(child, run), certain: certainVariables(child) });
  const input = (child: Algebra, top: number = Infinity): Operator => compile(child, run, { top, once: demand.once });
  switch (node.kind) {
    case 'match':
      return matchOperator(node, run);
    case 'values':
      return async function* (keys: Batch): AsyncIterable<Batch> {
        yield rowsWithKeys(batchOf(variables, node.rows), keys);
      };
    case 'join':
      return joinOperator(node.inputs.map(operand), variables, run);
    case 'optional':
      return optionalOperator(node, input(node.input), operand(node.optional), variables, run);
    case 'lookup': {
      const field: FieldCompiler = (source, method = run.method) =>
        compile(source, method === run.method ? run : { ...run, method });
      return lookupOperator(node, input(node.input, demand.top), field, run);
    }
    case 'exists':
      return existsOperator(node, input(node.input), operand(node.test), run);
    case 'path':
      return joinOperator([operand(node.input), pathOperand(node, compile(node.step, run), run)], variables, run);
    case 'union': {
      const branches = node.inputs.map((branch) => eachBatch(input(branch), (batch) => project(batch, variables)));
      return (keys, wanted) => interleave(branches.map((branch) => branch(keys, wanted)));
    }
    case 'filter':
      return eachBatch(input(node.input), (batch) => rowsWhere(node.condition, batch));
    case 'extend':
      return eachBatch(input(node.input, demand.top), (batch) =>
        withColumn(batch, node.variable, valuesOf(node.expression, batch)),
      );
    case 'project':
      return eachBatch(input(node.input, demand.top), (batch) => project(batch, variables));
    case 'distinct': {
      const rows = input(node.input);
      return (keys, wanted) => distinctRows(rows(keys, wanted), run);
    }
    case 'group':
      return groupOperator(node, input(node.input), run);
    case 'order':
      return orderOperator(node, input(node.input), demand.top, run, (other) => input(other));
    case 'slice': {
      const top = node.offset + Math.min(node.limit ?? Infinity, demand.top);
      const rows = compile(node.input, run, { top, once: true });
      return node.per === undefined ? sliceOperator(node, rows, demand.once, run) : partitionedSlice(node, rows);
    }
  }
}

function eachBatch(input: Operator, change: (batch: Batch) => Batch): Operator {
  return async function* (keys: Batch, wanted?: number): AsyncIterable<Batch> {
    for await (const batch of input(keys, wanted)) yield change(batch);
  };
}
