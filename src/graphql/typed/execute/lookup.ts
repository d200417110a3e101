import type { ReadTransaction } from '../../../knowledge/index.js';
import { compareTerms, type Term } from '../../../logic/index.js';
import { columnOf, concatenate, type Batch } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { idOf, termsWithId } from '../schema/ids.js';
import { SELF, wholeId, type ClassType } from '../schema/model.js';
import { Level, type TypedObject } from './level.js';
import type { ObjectPlan } from './objects.js';
import { Parents } from './parents.js';
import type { ObjectReader } from './request-coalescer.js';
import { allRows } from './rows.js';

/** Those of the terms that are in the class. */
export async function membersAmong(
  transaction: ReadTransaction,
  type: ClassType,
  terms: readonly Term[],
  compiler: Compiler,
): Promise<Set<Term>> {
  const members = new Set<Term>();
  if (!terms.length) return members;
  for await (const batch of transaction.rows(compiler.members(type), { keys: Parents.of(terms).keys(SELF) }))
    for (const term of columnOf(batch, SELF)) members.add(term!);
  return members;
}

/** For each id, the members of the class that have it, least first. There can be several, such as 7 and "7". */
export async function findMembers(
  transaction: ReadTransaction,
  type: ClassType,
  ids: readonly string[],
  compiler: Compiler,
): Promise<Term[][]> {
  const readings = ids.map((id) => termsWithId(wholeId(type, id)));
  const members = await membersAmong(transaction, type, readings.flat(), compiler);
  return readings.map((terms) => terms.filter((term) => members.has(term)).sort(compareTerms));
}

export function ambiguity(type: ClassType, terms: readonly Term[]): string {
  return `Several objects of type ${type.name} have the id "${idOf(terms[0]!)}": ${terms.join(' and ')}.`;
}

/** Reads the object with each id, if there is one. Of several it is the least, with a warning. */
export function planLookup(plan: ObjectPlan, compiler: Compiler): ObjectReader<string> {
  const algebra = plan.withFields(compiler.members(plan.type));
  const read = async (context: RequestContext, terms: readonly Term[]): Promise<Batch> =>
    allRows(context, algebra, { keys: Parents.of(terms).keys(SELF) });
  return async (context, given): Promise<(TypedObject | null)[]> => {
    const ids = given.map((id) => wholeId(plan.type, id));
    const readings = ids.map((id) => termsWithId(id).sort(compareTerms));
    // A name is hardly ever meant as text, so that reading waits until the name has failed.
    const isName = readings.map((terms) => terms.length === 2);
    let rows = await read(
      context,
      readings.flatMap((terms, i) => (isName[i] ? terms[0]! : terms)),
    );
    const rowOf = new Map(columnOf(rows, SELF).map((term, row) => [term, row]));
    const others = readings.flatMap((terms, i) => (isName[i] && !rowOf.has(terms[0]!) ? terms.slice(1) : []));
    if (others.length) {
      rows = concatenate(rows.variables, [rows, await read(context, others)]);
      columnOf(rows, SELF).forEach((term, row) => rowOf.set(term, row));
    }
    const level = new Level(plan.type);
    const objects = readings.map((terms) => {
      const members = terms.filter((term) => rowOf.has(term));
      if (members.length > 1) context.transaction.warnings.add(`${ambiguity(plan.type, members)} The first is shown.`);
      return members.length ? level.object(members[0]!, 1, rowOf.get(members[0]!)) : null;
    });
    await plan.fill(context, level, rows);
    return objects;
  };
}
