import { STANDARD_PREFIXES, type Prefixes } from '../../logic/index.js';

const HAS_SCHEME = /^[A-Za-z][A-Za-z\d+.-]*:/;

/** What `@prefix` and `@base` have declared so far. */
export interface Namespaces {
  readonly prefixes: Map<string, string>;
  base: string;
}

export function namespacesOf(prefixes: Prefixes | undefined): Namespaces {
  return { prefixes: new Map(Object.entries({ ...STANDARD_PREFIXES, ...prefixes })), base: '' };
}

export function withBase({ base }: Namespaces, iri: string): string {
  return base === '' || HAS_SCHEME.test(iri) ? iri : base + iri;
}
