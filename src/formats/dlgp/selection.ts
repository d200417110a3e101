import {
  allAtoms,
  call,
  groupedMatches,
  isVariable,
  limitExceeded,
  substituteBody,
  substituteExpression,
  type Algebra,
  type Selection,
} from '../../logic/index.js';
import type { QueryOptions } from '../options.js';
import { bindParams } from '../params.js';
import { startOf } from '../text/lines.js';
import { Lexer } from './lexer.js';
import { Parser } from './parser.js';
import { requireBound } from './safety.js';

/** A DLGP query as one Match, or a Group of one. Parameters are put into its body, and come back as columns of one value. */
export function dlgpSelection(text: string, options: QueryOptions): Selection {
  const parser = new Parser(options);
  const lexer = new Lexer(text, startOf(options.file));
  const { query, terms } = parser.onlyQuery(lexer, (variables) => [...bindParams(options.params, variables).keys()]);
  const most = parser.limits.maxQueryAtoms;
  if (allAtoms(query.body).length > most)
    throw limitExceeded('limits.maxQueryAtoms', `This query has more than ${most} atoms`, query.place);
  const params = bindParams(options.params, terms.variables.keys());
  const { aggregates = [], results = [] } = query.aggregation ?? {};
  const made = [...aggregates, ...results].map(({ variable }) => variable);
  requireBound(
    query.body,
    query.answer.filter((term) => !made.includes(term)),
    terms,
    [...params.keys()],
  );

  const shown = [...new Set(query.answer.filter(isVariable))];
  const variables = shown.filter((variable) => !params.has(variable));
  const body = substituteBody(query.body, params);
  let algebra: Algebra = { kind: 'match', variables, body };
  if (aggregates.length) {
    const filled = aggregates.map((own) => ({ ...own, expression: substituteExpression(own.expression!, params) }));
    algebra = groupedMatches(
      body,
      variables.filter((variable) => !made.includes(variable)),
      filled,
    );
    for (const { variable, expression } of results) {
      const input: Algebra = {
        kind: 'extend',
        input: algebra,
        variable,
        expression: substituteExpression(expression, params),
      };
      algebra = { kind: 'filter', input, condition: call('bound', variable) };
    }
  }
  for (const [variable, expression] of params)
    if (shown.includes(variable)) algebra = { kind: 'extend', input: algebra, variable, expression };
  return { algebra, columns: query.answer };
}
