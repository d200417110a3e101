import {
  snippetCompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import type { Predicate, Prefixes } from '../api/types.js';
import { shorten, variablesFor } from '../terms.js';
import { isSparql } from './language.js';

export function completePredicate(
  context: CompletionContext,
  predicates: readonly Predicate[],
  prefixes: Prefixes,
): CompletionResult | null {
  const word = context.matchBefore(/<[^\s<>]*|[?$]?\w[\w:-]*/);
  const token = syntaxTree(context.state).resolveInner(context.pos, -1).name;
  if (token === 'string' || token === 'comment') return null;
  if (word ? !/^(?:[a-z]|<.)/.test(word.text) : !context.explicit) return null;
  const sparql = isSparql(context.state.doc.toString());
  const options = predicates
    .filter(({ arity }) => !sparql || arity <= 2)
    .map((predicate) => completionOf(predicate, shorten(predicate.name, prefixes), sparql));
  return { from: word?.from ?? context.pos, options };
}

function completionOf({ arity, stores, derived }: Predicate, name: string, sparql: boolean): Completion {
  const detail = [...stores, ...(derived ? ['inferred'] : [])].join(', ');
  if (sparql) return { label: name.includes(':') || name.startsWith('<') ? name : `<${name}>`, detail };
  const variables = variablesFor(arity);
  const template = `${name}(${variables.map((variable) => `\${${variable}}`).join(', ')})\${}`;
  return snippetCompletion(template, { label: name, displayLabel: `${name}(${variables.join(', ')})`, detail });
}
