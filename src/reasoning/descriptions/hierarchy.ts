import { classesOf, type Terminology } from '../../logic/description.js';
import { compareTerms, isName, type Term } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { labelsAt } from './blocking.js';
import type { Labels } from './labels.js';
import { labelled } from './path-atoms.js';
import { TABLEAU_STEPS, findModel, labelsOf, type Verdict } from './questions.js';

export interface ClassEntry {
  readonly name: Term;
  /** Whether it can have a member. One that cannot lies below every class, and lists none. */
  readonly satisfiable: Verdict;
  /** The nearest classes strictly above it. */
  readonly parents: readonly Term[];
  readonly equivalents: readonly Term[];
  /** The classes that may or may not subsume it: the budget ran out. */
  readonly unknown: readonly Term[];
}

interface Placement {
  readonly satisfiable: Verdict;
  readonly subsumers: ReadonlySet<Term>;
  readonly unknown: readonly Term[];
}

/** Without a model to narrow them down, a class is tested against all others, so each test gets less. */
const STEPS_WITHOUT_MODEL = TABLEAU_STEPS / 100;

/** Every class of the terminology, in the order of terms. */
export async function classHierarchy(terminology: Terminology, deadline: Deadline): Promise<ClassEntry[]> {
  const labels = await labelsOf(terminology, deadline);
  const classes = classesOf(terminology).sort(compareTerms);
  const placements = new Map<Term, Placement>();
  for (const name of classes) placements.set(name, await place(name, classes, labels, deadline));
  const isBelow = (a: Term, b: Term): boolean => placements.get(a)!.subsumers.has(b);
  const entries: ClassEntry[] = [];
  for (const [name, { satisfiable, subsumers, unknown }] of placements) {
    await deadline.pause();
    let parents: Term[] = [];
    for (const above of subsumers) {
      if (isBelow(above, name) || parents.some((parent) => isBelow(parent, above) && !isBelow(above, parent))) continue;
      parents = [...parents.filter((parent) => !isBelow(above, parent) || isBelow(parent, above)), above];
    }
    const equivalents = [...subsumers].filter((above) => isBelow(above, name)).sort(compareTerms);
    entries.push({ name, satisfiable, parents: parents.sort(compareTerms), equivalents, unknown });
  }
  return entries;
}

/** Only the classes of the root in one model can subsume the class, and those that rest on no choice do. */
async function place(name: Term, classes: readonly Term[], labels: Labels, deadline: Deadline): Promise<Placement> {
  const { verdict: satisfiable, tableau } = await findModel(labels, [name], TABLEAU_STEPS, deadline);
  const subsumers = new Set<Term>();
  const unknown: Term[] = [];
  if (satisfiable === 'no') return { satisfiable, subsumers, unknown };
  const [candidates, steps] =
    satisfiable === 'yes'
      ? [labelsAt(tableau.graph, tableau.root).filter((label) => isName(label)), TABLEAU_STEPS]
      : [classes, STEPS_WITHOUT_MODEL];
  for (const other of candidates) {
    if (other === name) continue;
    const isForced = tableau.graph.get(labelled(other, tableau.root))?.reasons.size === 0;
    const exception = isForced
      ? 'no'
      : (await findModel(labels, [name, labels.of({ kind: 'class', name: other }, false)], steps, deadline)).verdict;
    if (exception === 'no') subsumers.add(other);
    if (exception === 'unknown') unknown.push(other);
  }
  return { satisfiable, subsumers, unknown };
}
