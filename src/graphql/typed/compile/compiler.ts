import { LRUCache } from 'lru-cache';
import type { ReadTransaction } from '../../../knowledge/index.js';
import type { Algebra, Limits } from '../../../logic/index.js';
import { Clause, Scope } from './clause.js';
import {
  PARENT,
  SELF,
  labelOf,
  type ClassType,
  type Field,
  type Input,
  type LinkField,
  type ScalarField,
} from '../schema/model.js';
import type { Names } from '../schema/names.js';
import { pathAlgebra, pathText, type Path } from './paths.js';
import { addValueFilter, addWhere } from './where.js';

/** What a list ranges over: a whole class, or the values of a field for each PARENT. */
export type Range = ClassType | LinkField | ScalarField;

export function rangeLabel(range: Range): string {
  return 'kind' in range ? labelOf(range) : range.name;
}

/** Turns arguments into algebra. Plans are cached for each algebra object, so equal arguments get the same object. */
export class Compiler {
  private readonly cache: LRUCache<string, Algebra> = new LRUCache({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_: Algebra, key: string): number => key.length,
  });
  private readonly irregulars: WeakMap<ReadTransaction['roleContext'], Set<Field>> = new WeakMap();

  constructor(
    readonly names: Names,
    readonly limits: Limits,
  ) {}

  /** The members of the range that meet `where`, as SELF, and for a field with their PARENT. */
  members(range: Range, where?: Input | null): Algebra {
    return this.remember(`members ${rangeLabel(range)} ${where ? JSON.stringify(where) : ''}`, (scope) => {
      const clause = new Clause(scope);
      if (!('kind' in range)) {
        addWhere(clause.member(range, SELF), range, SELF, where ?? {}, this.names);
        return clause.algebra([SELF], false);
      }
      clause.follow(range, PARENT, SELF);
      if (range.kind === 'link') addWhere(clause, range.target, SELF, where ?? {}, this.names);
      else addValueFilter(clause, range.scalar, SELF, where ?? {});
      return clause.algebra([PARENT, SELF], true);
    });
  }

  /** The pairs of SELF and a VALUE at the end of the path. */
  values(path: Path): Algebra {
    return this.remember(`values ${(path.links[0] ?? path.leaf).owner.name} ${pathText(path)}`, (scope) =>
      pathAlgebra(path, scope),
    );
  }

  /** The to-one fields for which this role has seen an object with no value or with several. */
  irregular({ roleContext }: ReadTransaction): Set<Field> {
    return this.irregulars.get(roleContext) ?? this.irregulars.set(roleContext, new Set()).get(roleContext)!;
  }

  scope(): Scope {
    return new Scope(this.limits);
  }

  remember(key: string, compile: (scope: Scope) => Algebra): Algebra {
    let algebra = this.cache.get(key);
    if (!algebra) this.cache.set(key, (algebra = compile(this.scope())));
    return algebra;
  }
}
