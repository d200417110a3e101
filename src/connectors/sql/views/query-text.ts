import type { SourceValue } from '../../../store/view/index.js';
import type { Sql } from '../database.js';
import { QueryRefused, type ViewDialect } from './database.js';
import { isKeyword, tokenise, type Token } from './tokens.js';

/** A user's query, fit to stand in brackets inside ours. There it can only be a SELECT. */
export interface QueryText {
  readonly text: string;
  readonly tokens: readonly Token[];
  /** A parameter that is not given is NULL. */
  with(parameters: ReadonlyMap<string, SourceValue>): Sql;
}

export function readQuery(query: string, requires: readonly string[], dialect: ViewDialect): QueryText {
  const tokens = tokenise(query, dialect.lexicon);
  while (tokens.at(-1)?.text === ';') tokens.pop();
  const last = tokens.at(-1);
  if (!last) throw new QueryRefused('its query is empty');
  assertOneStatement(tokens);
  const text = query.slice(0, last.start + last.text.length);
  // Elsewhere a colon may be the database's own, as in a slice of an array.
  const parameters = tokens.filter((token) => token.kind === 'parameter' && requires.includes(token.text.slice(1)));
  const bare = dialect.castsParameters && parameters.find((parameter) => isSelectedBare(parameter, tokens));
  if (bare) throw new QueryRefused(`its query selects ${bare.text} without a type; write CAST(${bare.text} AS type)`);
  return {
    text,
    tokens,
    with: (values) => (bind) => {
      let sql = '';
      let done = 0;
      for (const { start, text: name } of parameters) {
        sql += text.slice(done, start) + bind(values.get(name.slice(1)) ?? null);
        done = start + name.length;
      }
      return sql + text.slice(done);
    },
  };
}

function isSelectedBare(parameter: Token, tokens: readonly Token[]): boolean {
  const at = tokens.indexOf(parameter);
  return /^(?:,|select|distinct)$/i.test(tokens[at - 1]?.text ?? '') && isKeyword(tokens[at + 1], /^as$/i);
}

function assertOneStatement(tokens: readonly Token[]): void {
  let depth = 0;
  for (const { text } of tokens) {
    if (text === ';') throw new QueryRefused('its query must be one SELECT, but it goes on after a ";"');
    if (text === '(') depth++;
    if (text === ')' && --depth < 0) throw new QueryRefused('its query has a ")" that closes nothing');
  }
  if (depth) throw new QueryRefused('its query has a "(" that is never closed');
}
