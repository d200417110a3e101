import {
  allAtoms,
  isVariable,
  limitExceeded,
  substituteBody,
  type Algebra,
  type Selection,
} from '../../logic/index.js';
import type { QueryOptions } from '../options.js';
import { bindParams } from '../params.js';
import { startOf } from '../text/lines.js';
import { Lexer } from './lexer.js';
import { Parser } from './parser.js';
import { requireBound } from './safety.js';

/** A DLGP query as one Match. Parameters are put into its body, and come back as columns of one value. */
export function dlgpSelection(text: string, options: QueryOptions): Selection {
  const parser = new Parser(options);
  const { query, terms } = parser.onlyQuery(new Lexer(text, startOf(options.file)));
  const most = parser.limits.maxQueryAtoms;
  if (allAtoms(query.body).length > most)
    throw limitExceeded('limits.maxQueryAtoms', `This query has more than ${most} atoms`, query.place);
  const params = bindParams(options.params, terms.variables.keys());
  requireBound(query.body, query.answer, terms, [...params.keys()]);

  const shown = [...new Set(query.answer.filter(isVariable))];
  const variables = shown.filter((variable) => !params.has(variable));
  let algebra: Algebra = { kind: 'match', variables, body: substituteBody(query.body, params) };
  for (const [variable, expression] of params)
    if (shown.includes(variable)) algebra = { kind: 'extend', input: algebra, variable, expression };
  return { algebra, columns: query.answer };
}
