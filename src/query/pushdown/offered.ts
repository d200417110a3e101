import {
  atomText,
  atomsOf,
  badInput,
  expressionVariables,
  visibleVariables,
  type Algebra,
  type Variable,
} from '../../logic/index.js';
import { OfferWithdrawn, gather, type Offer, type Reader, type Tuples } from '../../store/index.js';
import { project, type Batch } from '../batch.js';
import { rowsWhere } from '../expressions/index.js';
import { distinctRows } from '../operators/distinct.js';
import { countingCalls } from '../relation.js';
import type { Run } from '../run.js';

const OPERATIONS: Partial<Record<Algebra['kind'], string>> = {
  match: 'native join',
  lookup: 'native lookup',
  group: 'native group',
  order: 'native sort',
  slice: 'native page',
};

/** Says in the plan why work stays here. */
export function noteKept(run: Run, node: Algebra, reason: string): void {
  const work =
    node.kind === 'slice' ? 'limit' : node.kind === 'order' ? 'sort' : node.kind === 'match' ? 'join' : node.kind;
  run.report.step(`the gateway does the ${work}: ${reason}`);
}

/** The store's rows for the keys, as they come. It may throw OfferWithdrawn before the first. */
export async function* offeredRows(
  owner: Reader,
  offer: Offer,
  node: Algebra,
  keys: Batch,
  run: Run,
  wanted?: number,
): AsyncIterable<Batch> {
  const outputs = visibleVariables(node).filter((variable) => !keys.variables.includes(variable));
  const variables: Variable[] = [...keys.variables, ...outputs];
  const inner = node.kind === 'lookup' && node.input.kind === 'slice' ? node.input : node;
  const atoms = [...new Set(atomsOf(node).map(atomText))];
  const line = run.report.step(
    OPERATIONS[inner.kind] ?? 'native query',
    atoms,
    [owner.name],
    offer.estimate && offer.estimate.rows * keys.size,
  );
  line.takeNotesOf(offer);
  let since = performance.now();
  const request = { keys: keys as Tuples, wanted, onStatement: line.onStatement };
  for await (const { size, columns, keyRows } of countingCalls(owner, offer.run(request, run.deadline), line)) {
    line.rows += size;
    line.milliseconds += performance.now() - since;
    yield { size, variables, columns: [...keys.columns.map((column) => gather(column, keyRows)), ...columns] };
    since = performance.now();
  }
  line.milliseconds += performance.now() - since;
}

/** The node's rows by the offer, tested again if it is inexact; or those of `instead`, if it is withdrawn. */
export async function* byOffer(
  { owner, offer }: { owner: Reader; offer: Offer },
  node: Algebra,
  keys: Batch,
  wanted: number | undefined,
  run: Run,
  instead: () => AsyncIterable<Batch>,
): AsyncIterable<Batch> {
  const variables = visibleVariables(node);
  const conditions = offer.isExact || node.kind !== 'match' ? [] : node.body.conditions;
  const tests = conditions.filter((test) =>
    expressionVariables(test).every((variable) => variables.includes(variable)),
  );
  const rows = offeredRows(owner, offer, node, keys, run, wanted);
  let hasBegun = false;
  try {
    for await (const batch of offer.isExact ? rows : distinctRows(rows, run)) {
      hasBegun = true;
      yield project(
        tests.reduce((kept, test) => rowsWhere(test, kept), batch),
        variables,
      );
    }
  } catch (error) {
    if (!(error instanceof OfferWithdrawn)) throw error;
    if (hasBegun) throw brokenOff(owner, error);
    noteKept(run, node, `in ${owner.name}, ${error.message}`);
    yield* instead();
  }
}

/** Once rows have gone out, no other way can take over. */
export function brokenOff({ name }: Reader, { message }: OfferWithdrawn): Error {
  return badInput(`Store "${name}" broke off a query: ${message}`);
}
