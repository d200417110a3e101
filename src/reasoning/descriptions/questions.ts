import {
  ANYTHING,
  NOTHING,
  attributesOf,
  classesOf,
  complement,
  type Description,
  type Terminology,
} from '../../logic/description.js';
import { EMPTY_THEORY, OWL, allAtoms, isName, nameTerm, type Term, type Theory } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Deadline } from '../../store/index.js';
import { runSteps } from '../expansion/index.js';
import { THING } from '../individuals.js';
import { absorb } from './absorption.js';
import { labelsAt } from './blocking.js';
import { TABLEAU_STEPS, findModel, labelsOf, type Finding, type Verdict } from './find-model.js';
import type { Labels } from './labels.js';
import { CHASE_SIZES, RuleModels, type Type } from './rule-models.js';
import type { Tableau } from './tableau.js';
import { isAboutClasses, terminologyOfTheory } from './theory-terminology.js';

/** How often one question may learn from the rules and search again. */
const MAX_LESSONS = 100;

/** Whether something can fit the description in a world that obeys the terminology and the rules. */
export async function satisfiable(
  terminology: Terminology,
  description: Description,
  deadline: Deadline,
  theory: Theory = EMPTY_THEORY,
): Promise<Verdict> {
  const questions = await Questions.about([description], terminology, theory, deadline);
  return (await questions.decide([questions.labels.of(description)], TABLEAU_STEPS)).verdict;
}

/** Whether all that fits `specific` must fit `general`. */
export async function subsumes(
  terminology: Terminology,
  general: Description,
  specific: Description,
  deadline: Deadline,
  theory: Theory = EMPTY_THEORY,
): Promise<Verdict> {
  const parts = [specific, complement(general)];
  const exception = await satisfiable(terminology, { kind: 'and', parts }, deadline, theory);
  return exception === 'unknown' ? exception : exception === 'yes' ? 'no' : 'yes';
}

/**
 * The tableau knows the terminology and the rules about classes alone. Each model that it finds is put to the other
 * rules. What their chase adds to a thing becomes an inclusion, and the search starts again. Only a model that extends
 * to all the rules gives a yes.
 */
export class Questions {
  /** Undefined if the tableau knows all the rules that matter. */
  private rules: RuleModels | undefined;
  /** The classes that the terminology speaks of, and whether it speaks of all things. */
  private written: ReadonlySet<Term> = new Set();
  private isGlobal: boolean = false;
  /** The predicates that the rules read; undefined if they read all. */
  private read: ReadonlySet<Term> | undefined;
  private sharesAttribute: boolean = false;

  private constructor(
    readonly labels: Labels,
    private readonly deadline: Deadline,
  ) {}

  /** `asked` holds all that will be asked about. */
  static async about(
    asked: readonly Description[],
    terminology: Terminology,
    theory: Theory,
    deadline: Deadline,
  ): Promise<Questions> {
    const all = [...terminology, ...asked.map((specific) => ({ specific, general: specific }))];
    const known = [...terminology, ...terminologyOfTheory(theory), ...builtIn(classesOf(all), theory)];
    const questions = new Questions(await labelsOf(known, deadline), deadline);
    const rules = new RuleModels(theory, classesOf(all));
    const others = rules.statements.filter((statement) => !isAboutClasses(statement));
    if (!others.length && !rules.gaps.length && theory.top === undefined) return questions;
    const bodies = [...rules.statements.map(({ body }) => body), ...rules.gaps].flatMap(allAtoms);
    const atoms = [...bodies, ...others.flatMap((own) => (own.kind === 'rule' ? own.head : []))];
    const attributes = attributesOf(all);
    questions.rules = rules;
    // A class in a question binds other things only where the question has attributes, as a key does.
    questions.written = new Set(classesOf(attributes.size ? all : terminology));
    questions.isGlobal = terminology.flatMap(absorb).some(({ specific }) => specific.kind !== 'class');
    const readsAll = theory.top !== undefined || bodies.some(isGeneric);
    questions.read = readsAll ? undefined : new Set(bodies.map(({ predicate }) => predicate));
    questions.sharesAttribute = atoms.some(({ predicate, terms }) => terms.length === 2 && attributes.has(predicate));
    return questions;
  }

  /** Whether one thing can have all the labels. */
  async decide(goal: readonly Term[], steps: number): Promise<Finding> {
    for (let lessons = 0; ; lessons++) {
      const finding = await findModel(this.labels, goal, steps, this.deadline);
      if (finding.verdict !== 'yes' || !this.rules) return finding;
      const outcome = lessons < MAX_LESSONS ? await this.examine(typesIn(finding.tableau), this.rules) : 'open';
      if (outcome !== 'learnt')
        return outcome === 'model' ? finding : { ...finding, verdict: 'unknown', isPartial: true };
    }
  }

  private async examine(types: readonly Type[], rules: RuleModels): Promise<'model' | 'learnt' | 'open'> {
    for (const size of CHASE_SIZES) {
      let hasLearnt = false;
      for (const type of distinct(types)) hasLearnt = (await this.learn(type, size, rules)) || hasLearnt;
      if (hasLearnt) return 'learnt';
      // As an attribute a predicate is a total function, which the rules do not take it for.
      if (this.sharesAttribute) return 'open';
      // Reused things may meet by chance, and do so less if some of the chase comes first.
      for (const before of size === CHASE_SIZES[0] ? [0, size] : [size]) {
        const others = await runSteps(rules.model(types, before), TABLEAU_STEPS, this.deadline);
        if (others && (await this.canAllExist(this.constrained(others)))) return 'model';
      }
    }
    return 'open';
  }

  private async learn(type: Type, size: number, rules: RuleModels): Promise<boolean> {
    const found = await runSteps(rules.consequences(type, size), TABLEAU_STEPS, this.deadline);
    if (!found) return false;
    let { isContradictory } = found;
    for (const other of isContradictory ? [] : this.constrained(found.others))
      isContradictory ||= (await findModel(this.labels, other, TABLEAU_STEPS, this.deadline)).verdict === 'no';
    const added = found.type.filter((name) => !type.includes(name));
    if (!isContradictory && !added.length) return false;
    this.labels.include({ specific: allOf(type), general: isContradictory ? NOTHING : allOf(added) });
    return true;
  }

  /** Those of the types on which the terminology has something to say. */
  private constrained(types: () => Type[]): Type[] {
    const { written, isGlobal } = this;
    if (!written.size && !isGlobal) return [];
    return distinct(types()).filter((type) => isGlobal || type.some((name) => written.has(name)));
  }

  /** Whether the terminology has room for a thing of each type, in a way that the rules do not notice. */
  private async canAllExist(types: readonly Type[]): Promise<boolean> {
    const isRead = (name: Term): boolean => this.read?.has(name) ?? true;
    for (const type of types) {
      const { verdict, tableau } = await findModel(this.labels, type, TABLEAU_STEPS, this.deadline);
      if (verdict !== 'yes') return false;
      const [own = [], ...others] = typesIn(tableau);
      if (own.some((name) => !type.includes(name) && isRead(name))) return false;
      if (others.some((other) => !this.read || other.some(isRead))) return false;
    }
    return true;
  }
}

/** What `owl:Thing` and `owl:Nothing` mean, if they are among the classes. */
function builtIn(classes: readonly Term[], { ontology }: Theory): Terminology {
  return (ontology ? classes : []).flatMap((name) => {
    if (name === THING) return [{ specific: ANYTHING, general: allOf([name]) }];
    return name === nameTerm(`${OWL}Nothing`) ? [{ specific: allOf([name]), general: NOTHING }] : [];
  });
}

/** The root's comes first. */
function typesIn({ graph }: Tableau): Type[] {
  return graph.nodes().map((node) => labelsAt(graph, node).filter(isName));
}

function distinct(types: readonly Type[]): Type[] {
  return [...new Map(types.map((type) => [type.toSorted().join('\n'), type])).values()];
}

function allOf(type: Type): Description {
  return { kind: 'and', parts: type.map((name) => ({ kind: 'class', name })) };
}
