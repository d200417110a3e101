import { classesOf, type Description, type Terminology } from '../../logic/description.js';
import {
  EMPTY_THEORY,
  OWL,
  RDF,
  RDFS,
  RESERVED_SPACE,
  compareTerms,
  type Term,
  type Theory,
} from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { labelsAt } from './blocking.js';
import { TABLEAU_STEPS, type Verdict } from './find-model.js';
import { labelled } from './path-atoms.js';
import { Questions } from './questions.js';
import { terminologyOfTheory } from './theory-terminology.js';

export interface ClassEntry {
  readonly name: Term;
  /** Whether it can have a member. One that cannot lies below every class, and lists none. */
  readonly satisfiable: Verdict;
  /** The nearest classes strictly above it. */
  readonly parents: readonly Term[];
  readonly equivalents: readonly Term[];
  /** The classes that may or may not subsume it. */
  readonly unknown: readonly Term[];
}

interface Placement {
  readonly satisfiable: Verdict;
  readonly subsumers: ReadonlySet<Term>;
  readonly unknown: readonly Term[];
}

/** Without a model to narrow them down, a class is tested against all others, so each test gets less. */
const STEPS_WITHOUT_MODEL = TABLEAU_STEPS / 100;

/** Every class of the terminology, of the rules about classes and of an ontology's axioms, in the order of terms. */
export async function classHierarchy(
  terminology: Terminology,
  deadline: Deadline,
  theory: Theory = EMPTY_THEORY,
): Promise<ClassEntry[]> {
  const named = classesOf([...terminology, ...terminologyOfTheory(theory)]);
  const classes = [...new Set([...named, ...classesInAxioms(theory)])].sort(compareTerms);
  const asked = classes.map((name): Description => ({ kind: 'class', name }));
  const questions = await Questions.about(asked, terminology, theory, deadline);
  const placements = new Map<Term, Placement>();
  for (const name of classes) placements.set(name, await place(name, classes, questions));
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

function classesInAxioms({ rules, ontology }: Theory): Term[] {
  const atoms = ontology ? rules.flatMap(({ head, body }) => (body.atoms.length ? [...head, ...body.atoms] : [])) : [];
  const isOwn = (name: Term): boolean =>
    ![RDF, RDFS, OWL, RESERVED_SPACE].some((space) => name.startsWith(`<${space}`));
  return atoms
    .filter(({ terms }) => terms.length === 1)
    .map(({ predicate }) => predicate)
    .filter(isOwn);
}

/** Only the classes of the root in one model can subsume the class, and those that rest on no choice do. */
async function place(name: Term, classes: readonly Term[], questions: Questions): Promise<Placement> {
  const { verdict: satisfiable, tableau, isPartial } = await questions.decide([name], TABLEAU_STEPS);
  const subsumers = new Set<Term>();
  const unknown: Term[] = [];
  if (satisfiable === 'no') return { satisfiable, subsumers, unknown };
  const shown = new Set(labelsAt(tableau.graph, tableau.root));
  const steps = satisfiable === 'yes' ? TABLEAU_STEPS : STEPS_WITHOUT_MODEL;
  for (const other of satisfiable === 'yes' ? classes.filter((own) => shown.has(own)) : classes) {
    if (other === name) continue;
    const isForced = tableau.graph.get(labelled(other, tableau.root))?.reasons.size === 0;
    const outside = (): Term => questions.labels.of({ kind: 'class', name: other }, false);
    // The search would only find the same partial model again.
    const isFutile = isPartial && !shown.has(other);
    const exception = isForced
      ? 'no'
      : isFutile
        ? 'unknown'
        : (await questions.decide([name, outside()], steps)).verdict;
    if (exception === 'no') subsumers.add(other);
    if (exception === 'unknown') unknown.push(other);
  }
  return { satisfiable, subsumers, unknown };
}
