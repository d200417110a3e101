import type { Selection } from '../logic/index.js';
import { dlgpSelection } from './dlgp/selection.js';
import type { QueryOptions } from './options.js';
import { sparqlSelection } from './sparql/selection.js';

export type QueryLanguage = 'dlgp' | 'sparql';

const SPARQL_START =
  /^(?:#|(?:prefix|base|select|ask|construct|describe|insert|delete|with|load|clear|drop|create|add|move|copy)\b(?!\(\w+[,)]))/i;

/** A DLGP query never starts with a word. One that starts with a misspelt keyword still shows as SPARQL by its braces. */
export function queryLanguageOf(text: string): QueryLanguage {
  const start = text.trimStart();
  return SPARQL_START.test(start) || (/^[A-Za-z]+\s/.test(start) && start.includes('{')) ? 'sparql' : 'dlgp';
}

/** Compiles a DLGP or SPARQL query to the algebra. */
export function parseQuery(text: string, options: QueryOptions = {}): Selection {
  return queryLanguageOf(text) === 'sparql' ? sparqlSelection(text, options) : dlgpSelection(text, options);
}
