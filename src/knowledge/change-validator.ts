import { mergeChanges, type Change, type Concern, type Federation, type Validator } from '../federation/index.js';
import { allAtoms, predicateKey, type Predicate } from '../logic/index.js';
import { Deadline, type RowFootprint } from '../store/index.js';
import type { Dependencies } from './dependencies.js';
import type { RoleContext } from './role-context.js';
import type { RoleContexts } from './role-contexts.js';
import { rowDelta } from './row-delta.js';
import { refuseNewViolations } from './violations.js';

/** Holds changes to the rules' constraints and keys, and to the declared dependencies. */
export class ChangeValidator implements Validator {
  private readonly concerns: WeakMap<RoleContext, Concern> = new WeakMap();

  constructor(
    private readonly contexts: () => RoleContexts,
    private readonly dependencies: Dependencies,
    private readonly federation: Federation,
  ) {}

  validate(change: Change, deadline: Deadline): Promise<void> {
    return this.contexts().using({ deadline }, async ({ roleContext, run }) => {
      await roleContext.reasoner.validate(change, run);
      await this.dependencies.validate(change, run);
    });
  }

  concern(predicates: readonly Predicate[]): Concern | undefined {
    const rules = this.concernOfRules();
    const concerns = [this.dependencies.concern(predicates) ?? [], predicates.some(rules.reads) ? rules : []].flat();
    if (concerns.length < 2) return concerns[0];
    return {
      reads: (predicate) => concerns.some((concern) => concern.reads(predicate)),
      isMonotone: concerns.every(({ isMonotone }) => isMonotone),
    };
  }

  /**
   * For a change whose rows are written and not yet committed: only reads under `deadline` see them. Gives the change
   * with those atoms of views that a constraint reads.
   */
  async validateRows(atoms: Change, footprint: RowFootprint, deadline: Deadline): Promise<Change> {
    const { dependencies, federation } = this;
    const rules = this.concernOfRules();
    const changed = [...atoms.added, ...atoms.removed].map(({ predicate }) => predicate);
    const declared = dependencies.concern([...changed, ...footprint.predicates], federation);
    const watched = footprint.predicates.filter((view) => rules.reads(view) || declared?.reads(view));
    if (!watched.length && !declared && !changed.some(rules.reads)) return atoms;
    const contexts = this.contexts();
    return contexts.using({ deadline: new Deadline(deadline.remainingMs) }, (before) =>
      contexts.using({ deadline, after: atoms }, async (after) => {
        const { delta, untraced } = await rowDelta(watched, footprint.terms, before.run, after.run);
        const change = mergeChanges([atoms, delta]);
        if ([...footprint.opaque, ...untraced].some(rules.reads)) await refuseNewViolations(before, after);
        else await before.roleContext.reasoner.validate(change, before.run);
        await dependencies.validate(change, before.run, after.run, federation);
        return change;
      }),
    );
  }

  private concernOfRules(): Concern {
    const context = this.contexts().of(undefined);
    let concern = this.concerns.get(context);
    if (!concern) this.concerns.set(context, (concern = concernOf(context)));
    return concern;
  }
}

function concernOf({ theory: { rules, constraints }, reasoner }: RoleContext): Concern {
  const keys = rules.filter(({ equalities }) => equalities.length);
  const atoms = [...constraints, ...keys].flatMap(({ body }) => allAtoms(body));
  const read = atoms.length ? reasoner.dependsOn(atoms) : [];
  const names = new Set(read === 'all' ? [] : read.map(predicateKey));
  // A merge of two names can mend a violation that needs them to differ.
  const mayMend = keys.length > 0 && [...rules, ...constraints].some(({ body }) => body.conditions.length);
  return {
    reads: (predicate) => read === 'all' || names.has(predicateKey(predicate)),
    isMonotone:
      !mayMend &&
      !rules.some(({ aggregation }) => aggregation) &&
      [...rules, ...constraints].every(({ body }) => !body.negated.length),
  };
}
