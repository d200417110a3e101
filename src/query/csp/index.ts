import { atomText, type Variable } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import type { Step, StepContext } from '../backtrack/index.js';
import { KeyIndex, START, takeRows, type Batch } from '../batch.js';
import type { SearchPlan } from '../planner/index.js';
import { Domains } from './domains.js';
import { Propagation } from './propagate.js';
import { Search } from './search.js';
import { Dictionary, sortTable, type Table } from './table.js';

/** Extends partial answers by all atoms at once: shrinks the variables' domains, then binds one variable at a time. */
export function searchStep({ atoms, estimatedRows }: SearchPlan, context: StepContext): Step {
  const { run, needed } = context;
  const line = run.report.step('propagate and search', atoms.map(atomText), [], estimatedRows);
  return {
    line,
    async *extend(partial: Batch): AsyncIterable<Batch> {
      const memory = run.memory.child();
      try {
        const dictionary = new Dictionary();
        const domains = new Domains(dictionary);
        const distinct = takeRows(partial, new KeyIndex(partial.columns, partial.size).heads);
        const tables = await new Propagation(dictionary, domains, { ...context, run: { ...run, memory } }, line).tables(
          distinct,
          atoms,
        );
        if (!tables) return;
        if (!tables.length) return yield START;
        const order = variableOrder(tables, domains);
        const idCount = dictionary.terms.length;
        const sorted = await sortedBy(order, tables, idCount, run.deadline);
        const variables = order.filter((variable) => needed.has(variable));
        const search = new Search(order, sorted, idCount, order.findLastIndex((variable) => needed.has(variable)) + 1);
        while (!search.done) {
          const size = search.turn();
          yield {
            size,
            variables,
            columns: variables.map((variable) => dictionary.decode(search.solutions[order.indexOf(variable)]!, size)),
          };
        }
      } finally {
        memory.release();
      }
    },
  };
}

/** Next comes the variable most tied to those already chosen; among equals, the one in most tables, then the smallest domain. */
function variableOrder(tables: readonly Table[], domains: Domains): Variable[] {
  const left = new Set(tables.flatMap((table) => table.variables));
  const order: Variable[] = [];
  while (left.size) {
    const ranked = [...left].map((variable) => {
      const own = tables.filter((table) => table.variables.includes(variable));
      return {
        variable,
        tables: own.length,
        ties: own.filter((table) => table.variables.some((other) => !left.has(other))).length,
      };
    });
    ranked.sort(
      (a, b) => b.ties - a.ties || b.tables - a.tables || domains.sizeOf(a.variable) - domains.sizeOf(b.variable),
    );
    order.push(ranked[0]!.variable);
    left.delete(ranked[0]!.variable);
  }
  return order;
}

async function sortedBy(
  order: readonly Variable[],
  tables: readonly Table[],
  idCount: number,
  deadline: Deadline,
): Promise<Table[]> {
  const sorted: Table[] = [];
  for (const table of tables) {
    const variables = order.filter((variable) => table.variables.includes(variable));
    let result: Table = {
      variables,
      size: table.size,
      columns: variables.map((variable) => table.columns[table.variables.indexOf(variable)]!),
    };
    for (let column = variables.length - 1; column >= 0; column--) {
      result = sortTable(result, column, idCount);
      await deadline.pause();
    }
    sorted.push(result);
  }
  return sorted;
}
