import { ALWAYS, NEVER } from './catalog.js';

// SQL and Cypher spell these alike. A condition that is NULL counts as not true.

export function allOf(conditions: readonly string[]): string {
  const parts = [...new Set(conditions)].filter((condition) => condition !== ALWAYS);
  if (parts.includes(NEVER)) return NEVER;
  return parts.length > 1 ? `(${parts.join(' AND ')})` : (parts[0] ?? ALWAYS);
}

export function anyOf(conditions: readonly string[]): string {
  const parts = [...new Set(conditions)].filter((condition) => condition !== NEVER);
  if (parts.includes(ALWAYS)) return ALWAYS;
  return parts.length > 1 ? `(${parts.join(' OR ')})` : (parts[0] ?? NEVER);
}

/** The condition with false in place of NULL. */
export function twoValued(condition: string): string {
  return condition === ALWAYS || condition === NEVER ? condition : `coalesce(${condition}, FALSE)`;
}

/** Of a condition that is never NULL. */
export function negation(condition: string): string {
  return condition === ALWAYS ? NEVER : condition === NEVER ? ALWAYS : `(NOT ${condition})`;
}

export function notNull(operand: string): string {
  return `${operand} IS NOT NULL`;
}
