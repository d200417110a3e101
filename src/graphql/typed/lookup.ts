import type { Reading } from '../../knowledge/index.js';
import { compareTerms, type Term } from '../../logic/index.js';
import { columnOf } from '../../query/index.js';
import type { Compiler } from './compiler.js';
import { idOf, termsWithId } from './ids.js';
import { SELF, type ClassType } from './model.js';

/** For each id, the members of the class that have it, least first. There can be several, such as 7 and "7". */
export async function findMembers(
  reading: Reading,
  type: ClassType,
  ids: readonly string[],
  compiler: Compiler,
): Promise<Term[][]> {
  const found = new Map<string, Term[]>(ids.map((id) => [id, []]));
  const terms = [...found.keys()].flatMap(termsWithId);
  const keys = { size: terms.length, variables: [SELF], columns: [terms] };
  for await (const batch of reading.rows(compiler.members(type), { keys }))
    for (const term of columnOf(batch, SELF) as Term[]) found.get(idOf(term))?.push(term);
  return ids.map((id) => found.get(id)!.sort(compareTerms));
}

export function ambiguity(type: ClassType, terms: readonly Term[]): string {
  return `Several objects of type ${type.name} have the id "${idOf(terms[0]!)}": ${terms.join(' and ')}.`;
}

/** The member for each id, if there is one. Of several it is the least, with a warning. */
export async function lookUp(
  reading: Reading,
  type: ClassType,
  ids: readonly string[],
  compiler: Compiler,
): Promise<(Term | undefined)[]> {
  const members = await findMembers(reading, type, ids, compiler);
  const several = members.find((terms) => terms.length > 1);
  if (several) reading.warnings.add(`${ambiguity(type, several)} The first is shown.`);
  return members.map((terms) => terms[0]);
}
