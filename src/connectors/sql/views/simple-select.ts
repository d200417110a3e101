import type { ViewDialect } from './database.js';
import type { QueryText } from './query-text.js';
import { isKeyword, nameOf, type Token } from './tokens.js';

/** `SELECT columns FROM table [WHERE condition]`: each row of the result is one row of the table. */
export interface SimpleSelect {
  readonly table: { readonly parts: readonly string[]; readonly written: string };
  /** Undefined for `*`. */
  readonly columns: readonly { readonly name: string; readonly written: string }[] | undefined;
  readonly condition: string | undefined;
}

/** Words that start a subquery or a further clause. */
const BEYOND_A_CONDITION =
  /^(?:select|values|table|group|having|window|order|limit|offset|fetch|for|lock|into|procedure|union|intersect|except|minus)$/i;

/** Undefined for any other query. */
export function simpleSelect({ text, tokens }: QueryText, dialect: ViewDialect): SimpleSelect | undefined {
  const isName = (token: Token | undefined): token is Token => token?.kind === 'word' || token?.kind === 'quoted';
  const folded = (token: Token): string => dialect.fold(nameOf(token), token.kind === 'quoted');
  const from = tokens.findIndex((token) => isKeyword(token, /^from$/i));
  if (!isKeyword(tokens[0], /^select$/i) || from < 0) return undefined;
  const where = tokens.findIndex((token) => isKeyword(token, /^where$/i));
  const parts = split(tokens.slice(from + 1, where < 0 ? undefined : where), '.');
  if (!parts.every((part) => part.length === 1 && isName(part[0]))) return undefined;

  const items = split(tokens.slice(1, from), ',');
  const isStar = from === 2 && tokens[1]!.text === '*';
  const isRenamed = (item: Token[]): boolean => item.length === 3 && isKeyword(item[1], /^as$/i) && isName(item[2]);
  if (!isStar && !items.every((item) => isName(item[0]) && (item.length === 1 || isRenamed(item)))) return undefined;

  const condition = where < 0 ? [] : tokens.slice(where + 1);
  // SQLite lets a condition use an alias, which a read of the table for several views would not have.
  const aliases = items.filter((item) => item[2] && folded(item[2]) !== folded(item[0]!)).map((i) => folded(i[2]!));
  const isBeyond = (token: Token, i: number): boolean =>
    isKeyword(token, BEYOND_A_CONDITION) ||
    (isKeyword(token, /^in$/i) && condition[i + 1]?.text !== '(') ||
    (isName(token) && aliases.includes(folded(token)));
  if (condition.some(isBeyond)) return undefined;
  return {
    table: { parts: parts.map(([part]) => folded(part!)), written: parts.map(([part]) => part!.text).join('.') },
    columns: isStar ? undefined : items.map(([column]) => ({ name: folded(column!), written: column!.text })),
    condition: condition[0] && text.slice(condition[0].start),
  };
}

function split(tokens: readonly Token[], separator: string): Token[][] {
  const lists: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === separator) lists.push([]);
    else lists.at(-1)!.push(token);
  }
  return lists;
}
