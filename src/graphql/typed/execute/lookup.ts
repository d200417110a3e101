import type { ReadTransaction } from '../../../knowledge/index.js';
import { compareTerms, type Term } from '../../../logic/index.js';
import { columnOf } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { idOf, termsWithId } from '../schema/ids.js';
import { Level, type TypedObject } from './level.js';
import { SELF, type ClassType } from '../schema/model.js';
import type { ObjectPlan } from './objects.js';
import { Parents } from './parents.js';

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
  const readings = ids.map(termsWithId);
  const members = await membersAmong(transaction, type, readings.flat(), compiler);
  return readings.map((terms) => terms.filter((term) => members.has(term)).sort(compareTerms));
}

export function ambiguity(type: ClassType, terms: readonly Term[]): string {
  return `Several objects of type ${type.name} have the id "${idOf(terms[0]!)}": ${terms.join(' and ')}.`;
}

/** The object with each id, if there is one, read as the plan says. Of several it is the least, with a warning. */
export async function lookUp(
  context: RequestContext,
  plan: ObjectPlan,
  ids: readonly string[],
  compiler: Compiler,
): Promise<(TypedObject | null)[]> {
  const { transaction } = context;
  const readings = ids.map((id) => termsWithId(id).sort(compareTerms));
  // An IRI is hardly ever meant as text, so that reading waits until the name has failed.
  const candidates = Parents.of(readings.flatMap((terms, i) => (ids[i]!.includes('://') ? terms[0]! : terms)));
  const join = plan.toOne.besideClass(transaction);
  const columns = await join?.read(transaction, candidates, true);
  const isProved = (term: Term): boolean => typeof columns?.[0]![candidates.rowOf(term)] === 'string';
  const doubtful = readings.flatMap((terms) => (isProved(terms[0]!) ? [] : terms.filter((term) => !isProved(term))));
  const others = doubtful.length ? await membersAmong(transaction, plan.type, doubtful, compiler) : undefined;

  const level = new Level(plan.type);
  const objects = readings.map((terms) => {
    const members = terms.filter((term) => isProved(term) || others?.has(term));
    if (members.length > 1) transaction.warnings.add(`${ambiguity(plan.type, members)} The first is shown.`);
    return members.length ? level.object(members[0]!, 1) : null;
  });
  const known =
    join && level.ids.every(isProved)
      ? new Map(join.fields.map((field, i) => [field, level.ids.map((id) => columns![i]![candidates.rowOf(id)]!)]))
      : undefined;
  await plan.fill(context, level, known);
  return objects;
}
