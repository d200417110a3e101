import { badInput } from '../../../logic/index.js';
import type { ClassType, IdField, Input, LinkField, ScalarField } from '../schema/model.js';

/** A way from an object through to-one links to a value. */
export interface Path {
  readonly links: readonly LinkField[];
  readonly leaf: ScalarField | IdField;
}

export interface SortField {
  readonly path: Path;
  readonly descending: boolean;
}

/** Such as `label.name`. */
export function pathText({ links, leaf }: Path): string {
  return [...links, leaf].map((field) => field.name).join('.');
}

export function isOwnId({ links, leaf }: Path): boolean {
  return leaf.kind === 'id' && !links.length;
}

/** The paths that an input such as `{ label: { name: DESC } }` names, each with the value at its end. */
export function pathsIn(type: ClassType, input: Input, links: readonly LinkField[] = []): [Path, unknown][] {
  return Object.entries(input).flatMap(([name, value]): [Path, unknown][] => {
    const field = type.fields.get(name)!;
    if (value === null) return [];
    if (field.kind === 'link') return pathsIn(field.target, value as Input, [...links, field]);
    return [[{ links, leaf: field }, value]];
  });
}

/** GraphQL does not keep the order of an input's fields, so one entry of `orderBy` cannot hold two. */
export function requireOneKey(keys: readonly string[]): void {
  if (keys.length > 1)
    throw badInput(
      `An entry of orderBy names one field, but this one names ${keys.join(' and ')}. Give each its own entry.`,
    );
}

export function sortFields(type: ClassType, orderBy: readonly Input[]): SortField[] {
  return orderBy.flatMap((entry) => {
    const paths = pathsIn(type, entry);
    requireOneKey(paths.map(([path]) => pathText(path)));
    return paths.map(([path, direction]) => ({ path, descending: direction === 'DESC' }));
  });
}
