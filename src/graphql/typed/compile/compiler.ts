import { LRUCache } from 'lru-cache';
import type { Algebra, Limits, LookupField, Variable } from '../../../logic/index.js';
import {
  PARENT,
  SELF,
  labelOf,
  type ClassType,
  type IdField,
  type Input,
  type LinkField,
  type ScalarField,
} from '../schema/model.js';
import type { Names } from '../schema/names.js';
import { Clause, Scope } from './clause.js';
import type { Path } from './paths.js';
import { addValueFilter, addWhere } from './where.js';

/** What a list ranges over: a whole class, or the values of a field for each PARENT. */
export type Range = ClassType | LinkField | ScalarField;

export function rangeLabel(range: Range): string {
  return 'kind' in range ? labelOf(range) : range.name;
}

/** Turns arguments into algebra. What depends on no value is compiled once. */
export class Compiler {
  private readonly cache: LRUCache<string, Algebra> = new LRUCache({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_: Algebra, key: string): number => key.length,
  });

  constructor(
    readonly names: Names,
    readonly limits: Limits,
  ) {}

  /** The members of the range that meet `where`, as SELF, and for a field with their PARENT. */
  members(range: Range, where?: Input | null): Algebra {
    const compile = (scope: Scope): Algebra => {
      const clause = new Clause(scope);
      if (!('kind' in range)) {
        addWhere(clause.member(range, SELF), range, SELF, where ?? {}, this.names);
        return clause.algebra([SELF]);
      }
      clause.follow(range, PARENT, SELF);
      if (range.kind === 'link') addWhere(clause, range.target, SELF, where ?? {}, this.names);
      else addValueFilter(clause, range.scalar, SELF, where ?? {});
      return clause.algebra([PARENT, SELF]);
    };
    return where ? compile(this.scope()) : this.remember(`members ${rangeLabel(range)}`, compile);
  }

  /** The one value at the end of a path that is not its own id. */
  field(path: Path, subject: Variable, variable: Variable): LookupField {
    const { links, leaf } = path;
    const fields = leaf.kind === 'id' ? links : [...links, leaf];
    const label = [fields[0]!.owner.name, ...fields.map(({ name }) => name)].join('.');
    const source = this.remember(`field ${label} ${subject} ${variable}`, (scope) => {
      const clause = new Clause(scope);
      fields.reduce(
        (from, field, i) => clause.follow(field, from, i === fields.length - 1 ? variable : undefined),
        subject,
      );
      return clause.algebra([subject, variable]);
    });
    return { variable, source, label, dropsLanguage: leaf.scalar.dropsLanguage };
  }

  /** The path to the object that a to-one field links to. */
  idOf(link: LinkField): Path {
    return { links: [link], leaf: link.target.fields.get('id') as IdField };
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
