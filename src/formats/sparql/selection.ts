import type * as Sparql from 'sparqljs';
import { DEFAULT_LIMITS, variableTerm, type Algebra, type BeringError, type Selection } from '../../logic/index.js';
import type { QueryOptions } from '../options.js';
import { bindParams } from '../params.js';
import { Context } from './context.js';
import { translateConstruct, translateDescribe } from './graphs.js';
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

export interface SparqlSelection extends Selection {
  /** Why a strict reading of the standard refuses the query. */
  readonly breach?: BeringError;
}

/** A SPARQL query in the algebra. Parameters are put in for their variables throughout. */
export function sparqlSelection(text: string, options: QueryOptions): SparqlSelection {
  const limits = options.limits ?? DEFAULT_LIMITS;
  const syntax = parseSyntax(text, options, limits);
  const params = bindParams(options.params, [...syntax.variables].map(variableTerm));
  const context = new Translation(syntax, params, limits);
  const selection = translate(syntax.query, context);
  const { isVolatile, breach } = context;
  return { ...selection, ...(isVolatile && { volatile: true }), ...(breach && { breach }) };
}

function translate(query: Sparql.Query, context: Context): Selection {
  if (query.queryType === 'CONSTRUCT') return translateConstruct(query, context);
  if (query.queryType === 'DESCRIBE') return translateDescribe(query, context);
  const form = query.queryType === 'ASK' ? 'ask' : 'select';
  const select: Select = { variables: [], ...query };
  const columns = columnsOf(select);
  let algebra = translateSelect(select, context);
  if (columns.length === 0) return { algebra: asked(narrowed(algebra, [])), columns, form };
  for (const [variable, expression] of context.params)
    if (columns.includes(variable)) algebra = { kind: 'extend', input: algebra, variable, expression };
  return { algebra, columns, form };
}

/** One row at most. A lone match is left as it is, like a DLGP query. */
function asked(rows: Algebra): Algebra {
  if (rows.kind === 'project' && rows.input.kind === 'match') return rows.input;
  return { kind: 'slice', input: rows, offset: 0, limit: 1 };
}
