import { LRUCache } from 'lru-cache';
import type { Visibility } from '../knowledge/index.js';
import {
  conditionsOf,
  termsOfClaim,
  type RoleScope,
  type RowPolicy,
  type RowSecurity,
  type ViewShapes,
  type WritableClass,
  type WriteGrant,
  type WriteRight,
} from '../knowledge/policies/index.js';
import { iriOf, type Term } from '../logic/index.js';
import { claimAt, type Claims } from './tokens/index.js';

/** One name, or every name whose IRI starts with a text. */
export type NamePattern = { readonly name: Term } | { readonly start: string };

export interface Role {
  readonly admin?: boolean | undefined;
  /** A fixed bearer token that gives this role. */
  readonly token?: string | undefined;
  /** By default every predicate. */
  readonly allow?: readonly NamePattern[] | undefined;
  readonly deny?: readonly NamePattern[] | undefined;
  readonly rows?: readonly RowPolicy[] | undefined;
  readonly write?: readonly WriteRight[] | undefined;
  /** Whether the allow-list does not bind it. */
  readonly anyOperation?: boolean | undefined;
}

/** What a caller sees and may write. */
export interface Rights {
  /** Equal for callers that see the same. */
  readonly view: string;
  readonly visible?: Visibility | undefined;
  /** For one who is no admin, and has write rights. */
  readonly grant?: WriteGrant | undefined;
}

/** What holds for all callers with some roles. */
interface Combination {
  readonly visible: Visibility;
  readonly security: RowSecurity;
  readonly hides: 'nothing' | 'predicates' | 'rows';
  /** The claims that its policies read. */
  readonly claims: readonly string[];
  readonly mutations: ReadonlySet<string>;
}

/** Works out what roles see and may write. Several have what any of them has. */
export class Roles {
  private readonly combinations: LRUCache<string, Combination> = new LRUCache({ max: 1000 });

  constructor(
    private readonly roles: ReadonlyMap<string, Role>,
    private readonly shapes: ViewShapes,
    private readonly classes: readonly WritableClass[],
  ) {}

  /** `names` are distinct and sorted. */
  rightsOf(names: readonly string[], claims: Claims): Rights {
    const key = JSON.stringify(names);
    let combination = this.combinations.get(key);
    if (!combination) this.combinations.set(key, (combination = this.combine(names)));
    const { security, hides, mutations, visible: byPredicate } = combination;
    const values = combination.claims.map((name) => [name, termsOfClaim(claimAt(claims, name))] as const);
    const byRole = Object.assign((name: Term) => byPredicate(name), { rows: { security, claims: new Map(values) } });
    const { view, visible } = {
      nothing: { view: '', visible: undefined },
      predicates: { view: key, visible: byPredicate },
      rows: { view: key + JSON.stringify(values), visible: byRole },
    }[hides];
    return { view, visible, grant: mutations.size ? { visible, byRole, classes: this.classes, mutations } : undefined };
  }

  private combine(names: readonly string[]): Combination {
    const roles = names.map((name): RoleScope => {
      const { allow, deny = [], rows: policies = [], write = [] } = this.roles.get(name)!;
      return {
        name,
        policies,
        write,
        sees: (predicate) => (!allow || fits(predicate, allow)) && !fits(predicate, deny),
      };
    });
    const seesAll = ({ allow, deny, rows }: Role): boolean => !allow && !deny?.length && !rows?.length;
    const hasPolicies = roles.some(({ policies }) => policies.length);
    const rights = roles.flatMap(({ write }) => write);
    const mutations = this.classes.flatMap(({ type, mutations }) =>
      [...mutations].flatMap(([name, needed]) =>
        rights.some((right) => right.type === type && needed.some((operation) => right.operations.has(operation)))
          ? name
          : [],
      ),
    );
    return {
      visible: (predicate: Term): boolean => roles.some((role) => role.sees(predicate)),
      security: { roles, shapes: this.shapes },
      hides: names.some((name) => seesAll(this.roles.get(name)!)) ? 'nothing' : hasPolicies ? 'rows' : 'predicates',
      claims: [...new Set(conditionsOf({ roles }).flatMap(({ claims }) => [...claims.values()]))],
      mutations: new Set(mutations),
    };
  }
}

function fits(name: Term, patterns: readonly NamePattern[]): boolean {
  return patterns.some((pattern) =>
    'name' in pattern ? pattern.name === name : iriOf(name).startsWith(pattern.start),
  );
}
