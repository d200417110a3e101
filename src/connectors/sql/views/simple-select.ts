import type { ViewDialect } from './database.js';
import type { QueryText } from './query-text.js';
import { isKeyword, nameOf, type Token } from './tokens.js';

/** `SELECT items FROM name [WHERE condition]`. */
export interface SimpleSelect {
  readonly table: { readonly parts: readonly string[]; readonly written: string };
  /** Undefined for `*`. One that is computed has no name. */
  readonly items: readonly { readonly name: string | undefined; readonly written: string }[] | undefined;
  readonly condition: string | undefined;
}

/** Words that start a subquery or a further clause. */
const BEYOND_A_CONDITION =
  /^(?:select|values|table|group|having|window|order|limit|offset|fetch|for|lock|into|procedure|union|intersect|except|minus)$/i;
const MODIFIER = /^(?:distinct(?:row)?|all|high_priority|straight_join|sql_\w+)$/i;

/** Undefined for any other query. */
export function simpleSelect({ text, tokens }: QueryText, dialect: ViewDialect): SimpleSelect | undefined {
  const folded = (token: Token): string => dialect.fold(nameOf(token), token.kind === 'quoted');
  const [head, tail, ...more] = split(tokens.slice(1), (token) => isKeyword(token, /^from$/i));
  if (!isKeyword(tokens[0], /^select$/i) || isKeyword(tokens[1], MODIFIER) || !tail || more.length) return undefined;
  const [source, condition = [], ...beyond] = split(tail, (token) => isKeyword(token, /^where$/i));
  const parts = split(source!, (token) => token.text === '.');
  if (beyond.length || !parts.every((part) => part.length === 1 && isName(part[0]))) return undefined;
  const isStar = head!.length === 1 && head![0]!.text === '*';
  const items = isStar ? [] : split(head!, (token) => token.text === ',');
  const isRenamed = (item: Token[]): boolean =>
    item.length > 2 && isKeyword(item.at(-2), /^as$/i) && isName(item.at(-1));
  if (!items.every((item) => isRenamed(item) || (item.length === 1 && isName(item[0])))) return undefined;
  const selected = items.map((item) => {
    const expression = isRenamed(item) ? item.slice(0, -2) : item;
    const [first, last] = [expression[0]!, expression.at(-1)!];
    const name = expression.length === 1 && isName(first) ? folded(first) : undefined;
    return { name, written: text.slice(first.start, last.start + last.text.length), alias: folded(item.at(-1)!) };
  });
  // SQLite lets a condition use an alias, which a read of the table for several views would not have.
  const aliases = selected.flatMap(({ name, alias }) => (alias === name ? [] : alias));
  const isBeyond = (token: Token, i: number): boolean =>
    isKeyword(token, BEYOND_A_CONDITION) ||
    (isKeyword(token, /^in$/i) && condition[i + 1]?.text !== '(') ||
    (isName(token) && aliases.includes(folded(token)));
  if (condition.some(isBeyond)) return undefined;
  return {
    table: { parts: parts.map(([part]) => folded(part!)), written: parts.map(([part]) => part!.text).join('.') },
    items: isStar ? undefined : selected,
    condition: condition[0] && text.slice(condition[0].start),
  };
}

function isName(token: Token | undefined): token is Token {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

/** At the separators that stand outside all brackets. */
function split(tokens: readonly Token[], isSeparator: (token: Token) => boolean): Token[][] {
  const lists: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token.text === '(' || token.text === '[') - Number(token.text === ')' || token.text === ']');
    if (!depth && isSeparator(token)) lists.push([]);
    else lists.at(-1)!.push(token);
  }
  return lists;
}
