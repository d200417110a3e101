import {
  bodyVariables,
  certainVariables,
  childrenOf,
  isVariable,
  mapChildren,
  predicateOf,
  substituteBody,
  variableTerm,
  variablesOf,
  type Algebra,
  type Atom,
  type Body,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Exposure } from './exposure.js';
import { MEMBER, type RoleScope, type RowPolicy } from './policy.js';

/** A query that gives on all atoms what another gives on those that a role sees. */
export interface Guarded {
  readonly algebra: Algebra;
  /** The variables whose values are sure not to be hidden. */
  readonly cleared: readonly Variable[];
}

export interface GuardSetting {
  readonly role: RoleScope;
  readonly exposure: Exposure;
  /** The policy as one conjunction on MEMBER, with the claims filled in. Undefined if it is none. */
  bodyOf(policy: RowPolicy): Body | undefined;
}

/**
 * Joins each term that may be a hidden member with its policy, so that the policy is planned and pushed down like any
 * filter. `cleared` are variables that keys will bind to visible terms. Undefined where that cannot keep the meaning:
 * when rules bear on the query, or nothing tells whether a column holds members.
 */
export function addGuards(algebra: Algebra, cleared: readonly Variable[], setting: GuardSetting): Guarded | undefined {
  const pass = new GuardPass(setting, cleared);
  const guarded = pass.node(algebra, cleared);
  return pass.hasFailed ? undefined : guarded;
}

class GuardPass {
  hasFailed: boolean = false;
  private uses: number = 0;

  constructor(
    private readonly setting: GuardSetting,
    private readonly keys: readonly Variable[],
  ) {}

  /** Rows in which a variable of `outer` is hidden do no harm, since they meet no row of what surrounds the node. */
  node(node: Algebra, outer: readonly Variable[]): Guarded {
    const certain = certainVariables(node);
    const given = outer.filter(
      // A lookup may name one of its subjects in a warning.
      (variable) => certain.includes(variable) && (node.kind !== 'lookup' || this.keys.includes(variable)),
    );
    if (node.kind === 'match') return this.match(node, given);
    const parts: Guarded[] = [];
    for (const child of childrenOf(node)) parts.push(this.node(child, contextOf(node, given, parts)));
    let next = 0;
    const isSame = childrenOf(node).every((child, i) => child === parts[i]!.algebra);
    const cleared = certain.filter((variable) => {
      const clears = (part: Guarded): boolean => part.cleared.includes(variable);
      if (given.includes(variable) || node.kind === 'values') return given.includes(variable);
      return node.kind === 'union'
        ? parts.every(clears)
        : node.kind === 'join'
          ? parts.some(clears)
          : clears(parts[0]!);
    });
    return { algebra: isSame ? node : mapChildren(node, () => parts[next++]!.algebra), cleared };
  }

  private match(match: Match, given: readonly Variable[]): Guarded {
    const { atoms, negated, conditions } = match.body;
    const guards = this.guardsFor(atoms, given);
    const cleared = [...new Set([...given, ...variablesOf(atoms)])];
    const inNegations = negated.map((conjunction) => this.guardsFor(conjunction, cleared));
    // A negation holds atoms only.
    if (inNegations.flat().some((guard) => guard.negated.length + guard.conditions.length)) this.hasFailed = true;
    const shown = cleared.filter((variable) => match.variables.includes(variable));
    if (!guards.length && !inNegations.flat().length) return { algebra: match, cleared: shown };
    const body = {
      atoms: withAtomsOf(atoms, guards),
      negated: [
        ...negated.map((own, i) => withAtomsOf(own, inNegations[i]!)),
        ...guards.flatMap((guard) => guard.negated),
      ],
      conditions: [...conditions, ...guards.flatMap((guard) => guard.conditions)],
    };
    return { algebra: { ...match, body }, cleared: shown };
  }

  private guardsFor(atoms: readonly Atom[], cleared: readonly Variable[]): Body[] {
    const { role, exposure } = this.setting;
    if (atoms.some((atom) => isGeneric(atom) || !role.sees(atom.predicate) || exposure.isDerived(predicateOf(atom))))
      this.hasFailed = true;
    const guards: Body[] = [];
    for (const term of new Set(atoms.flatMap(({ terms }) => terms))) {
      if (this.hasFailed || cleared.includes(term)) continue;
      const columns = atoms.flatMap((atom) =>
        atom.terms.flatMap((other, position) => (other === term ? { predicate: predicateOf(atom), position } : [])),
      );
      for (const policy of role.policies) {
        if (!isVariable(term) && !exposure.mayBeMember(term, policy.type)) continue;
        if (!columns.every(({ predicate, position }) => exposure.mayHold(predicate, position, policy.type))) continue;
        const isMember = columns.some(({ predicate, position }) =>
          exposure.holdsOnly(predicate, position, policy.type),
        );
        const body = isMember && this.setting.bodyOf(policy);
        if (body) guards.push(this.about(term, body));
        else this.hasFailed = true;
      }
    }
    return guards;
  }

  private about(term: Term, body: Body): Body {
    const use = this.uses++;
    const fresh = bodyVariables(body).map((variable, i) => [variable, variableTerm(`#guard${use}_${i}`)] as const);
    return substituteBody(body, new Map(fresh).set(MEMBER, term));
  }
}

function withAtomsOf(atoms: readonly Atom[], guards: readonly Body[]): Atom[] {
  return [...atoms, ...guards.flatMap((guard) => guard.atoms)];
}

/** The variables that the node's next child need not guard. A kind that is not named here passes none on. */
function contextOf(node: Algebra, given: readonly Variable[], earlier: readonly Guarded[]): readonly Variable[] {
  switch (node.kind) {
    case 'join':
      return [...given, ...earlier.flatMap(({ cleared }) => cleared)];
    case 'optional':
    case 'exists':
      return earlier[0]?.cleared ?? given;
    case 'lookup':
      return earlier[0]?.cleared.filter((variable) => variable === node.subject) ?? given;
    case 'path':
      return earlier.length ? [] : given;
    case 'slice':
      return given.filter((variable) => variable === node.per);
    case 'union':
    case 'filter':
    case 'extend':
    case 'project':
    case 'distinct':
    case 'group':
    case 'order':
      return given;
    default:
      return [];
  }
}
