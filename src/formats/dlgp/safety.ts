import {
  boundVariables,
  expressionVariables,
  isVariable,
  spellingOf,
  type Body,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { TermReader } from './terms.js';

/** Refuses a variable that nothing binds, in a comparison or among `needed`. */
export function requireBound(body: Body, needed: readonly Term[], terms: TermReader, given: Variable[] = []): void {
  const bound = boundVariables(body, given);
  const used = [...needed.filter(isVariable), ...body.conditions.flatMap(expressionVariables)];
  const loose = used.find((variable) => !bound.has(variable));
  if (loose === undefined) return;
  const spelling = spellingOf(loose).replace(/^#.*/, '_');
  const message = `Nothing gives the variable ${spelling} a value. Use it in an atom outside "not", or set it with "=".`;
  throw terms.lexer.error(message, terms.variables.get(loose));
}
