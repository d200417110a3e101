import type * as Sparql from 'sparqljs';
import { DEFAULT_LIMITS, variableTerm, type Algebra, type Selection } from '../../logic/index.js';
import type { QueryOptions } from '../options.js';
import { bindParams } from '../params.js';
import { Context } from './context.js';
import { narrowed } from './narrow.js';
import { translateGroup } from './patterns.js';
import { columnsOf, translateSelect, type Select } from './select.js';
import { parseSyntax } from './syntax.js';

class Translation extends Context {
  group(patterns: readonly Sparql.Pattern[]): Algebra {
    return translateGroup(patterns, this);
  }

  subSelect(query: Sparql.SelectQuery): Algebra {
    return translateSelect(query, this);
  }
}

/** A SPARQL SELECT or ASK in the algebra. Parameters are put in for their variables throughout. */
export function sparqlSelection(text: string, options: QueryOptions): Selection {
  const limits = options.limits ?? DEFAULT_LIMITS;
  const syntax = parseSyntax(text, options, limits);
  const params = bindParams(options.params, [...syntax.variables].map(variableTerm));
  const query: Select = { variables: [], ...syntax.query };
  const columns = columnsOf(query);
  let algebra = translateSelect(query, new Translation(syntax, params, limits));
  if (columns.length === 0) return { algebra: asked(narrowed(algebra, [])), columns };
  for (const [variable, expression] of params)
    if (columns.includes(variable)) algebra = { kind: 'extend', input: algebra, variable, expression };
  return { algebra, columns };
}

/** One row at most. A lone match is left as it is, like a DLGP query. */
function asked(rows: Algebra): Algebra {
  if (rows.kind === 'project' && rows.input.kind === 'match') return rows.input;
  return { kind: 'slice', input: rows, offset: 0, limit: 1 };
}
