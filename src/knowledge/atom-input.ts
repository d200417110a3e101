import { randomBytes } from 'node:crypto';
import { parseDlgp, parsePredicate } from '../formats/index.js';
import { badInput, makeAtom, type Atom, type Limits, type Prefixes, type Statement } from '../logic/index.js';
import { readTerm, within } from './statement-cache.js';

export interface AtomInput {
  readonly predicate: string;
  /** DLGP text, numbers or booleans. */
  readonly terms: readonly (string | number | bigint | boolean)[];
}

/** Atoms one by one, as DLGP text, or both. */
export interface AtomsInput {
  readonly atoms?: readonly AtomInput[] | null | undefined;
  readonly text?: string | null | undefined;
}

export function readAtom({ predicate, terms }: AtomInput, prefixes: Prefixes, where: string = ''): Atom {
  return makeAtom(
    within(`${where}predicate`, () => parsePredicate(predicate, prefixes)),
    terms.map((term, i) => readTerm(term, prefixes, `${where}terms[${i}]`)),
  );
}

/** A scope in which an input's unknowns are new. */
export function freshScope(): string {
  return `u${randomBytes(8).toString('hex')}`;
}

/** Reads all of the input or throws. A variable in an added fact is a new unknown. */
export function readAtoms(input: AtomsInput, action: 'add' | 'remove', prefixes: Prefixes, limits: Limits): Atom[] {
  const { atoms, text } = input;
  if (!atoms && typeof text !== 'string') throw badInput('Give "atoms", "text", or both');
  const listed = (atoms ?? []).map((atom, i) => readAtom(atom, prefixes, `atoms[${i}].`));
  if (!text) return listed;
  const scope = freshScope();
  const { statements, uniqueNames, top } = parseDlgp(text, { prefixes, limits, scope });
  if (uniqueNames || top) throw badInput('@una and @top belong in a file under "rules" in the config');
  const factsOf = (statement: Statement): readonly Atom[] => {
    if (statement.kind === 'query') throw badInput('This is a query, and only facts can stand here', statement.place);
    if (statement.kind !== 'facts')
      throw badInput(
        `This is a ${statement.kind}, and only facts can stand here. Use ${action}Rules.`,
        statement.place,
      );
    if (action === 'remove' && statement.atoms.some(({ terms }) => terms.some((term) => term.startsWith(`_:${scope}`))))
      throw badInput(
        'A variable here would be a new unknown, which nothing states. Name one as _:id.',
        statement.place,
      );
    return statement.atoms;
  };
  return [...listed, ...statements.flatMap(factsOf)];
}
