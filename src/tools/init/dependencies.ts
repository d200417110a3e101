import type { StatementGroup } from './mapping.js';

/** An object has at most one value. */
export function functional(property: string): string {
  return `[${property} is single] Y = Z :- ${property}(X, Y), ${property}(X, Z).`;
}

/** Only members of the class have the property. */
export function domain(property: string, owner: string): string {
  return `[${property} is of ${owner}] ${owner}(X) :- ${property}(X, Y).`;
}

/** A foreign key: the values are members of the target class. */
export function range(property: string, target: string): string {
  return `[${property} refers to ${target}] ${target}(Y) :- ${property}(X, Y).`;
}

/** Every member of the class has a value. */
export function total(property: string, owner: string): string {
  return `[${property} is required] ${property}(X, Y) :- ${owner}(X).`;
}

/** No two objects agree in all of these properties. */
export function key(properties: readonly string[]): string {
  const body = properties.map((property, i) => `${property}(X, K${i + 1}), ${property}(Y, K${i + 1})`);
  return `[${properties.join(' with ')} is a key] X = Y :- ${body.join(', ')}.`;
}

export function writeStatements(header: string, groups: readonly StatementGroup[]): string {
  return [header, ...groups.map(({ heading, lines }) => [`% ${heading}`, ...lines, ''].join('\n'))].join('\n');
}
