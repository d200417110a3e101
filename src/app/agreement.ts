import { createHash } from 'node:crypto';
import type { Theory } from '../logic/index.js';
import type { Config } from './config/index.js';

/**
 * A digest of each part of the config on which replicas must agree, by its name for messages. Addresses, passwords and
 * limits may differ, and so may the order of rules and where they are written.
 */
export function agreementOf(
  config: Config,
  theories: { theory: Theory; dependencies: Theory },
): Record<string, string> {
  const stores = config.stores.map(
    ({ kind, claims, options: { name, readOnly, writesRows, views } }): [string, string] => [
      `store "${name}"`,
      digest([kind, readOnly, !!writesRows, [...claims].sort(), views.map(textOf).sort()]),
    ],
  );
  return {
    'the list of stores': digest(config.stores.map(({ options }) => options.name)),
    ...Object.fromEntries(stores),
    defaultStore: digest(config.defaultStore ?? null),
    prefixes: digest(Object.entries(config.prefixes).sort()),
    rules: digestOfTheory(theories.theory),
    dependencies: digestOfTheory(theories.dependencies),
  };
}

function digestOfTheory({ rules, constraints, uniqueNames, top }: Theory): string {
  return digest([[...rules, ...constraints].map(textOf).sort(), uniqueNames, top ?? null]);
}

function textOf(value: unknown): string {
  return JSON.stringify(value, (key, inner: unknown) => (key === 'place' || key === 'label' ? undefined : inner));
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 16);
}
