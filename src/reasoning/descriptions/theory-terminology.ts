import { ANYTHING, NOTHING, type Description, type Terminology } from '../../logic/description.js';
import { isVariable, type Atom, type Constraint, type Rule, type Theory } from '../../logic/index.js';

/**
 * The inclusions that rules and constraints about the classes of one variable express.
 * The others are left to the chase, since a predicate need not be a total function as an attribute is.
 */
export function terminologyOfTheory({ rules, constraints, top }: Theory): Terminology {
  const allOf = (atoms: readonly Atom[]): Description => ({
    kind: 'and',
    parts: atoms.map(({ predicate }) => (predicate === top ? ANYTHING : { kind: 'class', name: predicate })),
  });
  return [...rules, ...constraints].flatMap((statement) => {
    const { atoms, negated, conditions } = statement.body;
    const subject = atoms[0]?.terms[0];
    const isClass = ({ terms }: Atom): boolean => terms.length === 1 && terms[0] === subject;
    if (subject === undefined || !isVariable(subject) || !atoms.every(isClass)) return [];
    if (negated.length + conditions.length > 0 || (statement.kind === 'rule' && statement.aggregation)) return [];
    if (statement.kind === 'constraint') return [{ specific: allOf(atoms), general: NOTHING }];
    const concluded = statement.head.filter(isClass);
    return concluded.length === 0 ? [] : [{ specific: allOf(atoms), general: allOf(concluded) }];
  });
}

/** Whether `terminologyOfTheory` holds all that the statement says. */
export function isAboutClasses(statement: Rule | Constraint): boolean {
  const { atoms, negated, conditions } = statement.body;
  const subject = atoms[0]?.terms[0];
  if (subject === undefined || !isVariable(subject) || negated.length + conditions.length > 0) return false;
  if (statement.kind === 'rule' && (statement.aggregation || statement.equalities.length)) return false;
  const all = [...atoms, ...(statement.kind === 'rule' ? statement.head : [])];
  return all.every(({ terms }) => terms.length === 1 && terms[0] === subject);
}
