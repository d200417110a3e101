import { keywordsIn, nameIn, splitAt, tokensOf, type Token } from './tokens.js';

/** What a query returns in a column. */
export interface Item {
  readonly expression: string;
  /** For `n.name`: the property, and the labels or types that the query gives `n`. */
  readonly property?: { readonly variable: string; readonly name: string; readonly labels: readonly string[] };
  /** For `elementId(n)` and `id(n)`. */
  readonly isIdentity: boolean;
}

/** A query without UNION, cut before its RETURN. */
export interface Branch {
  readonly returnAt: number;
  /** The columns that can be tested before the RETURN with the same result as after it. */
  readonly items: ReadonlyMap<string, Item>;
  /** The text before the RETURN, if it only matches and so can follow other clauses. */
  readonly matching: string | undefined;
}

const AGGREGATE = /^(?:avg|collect|count|max|min|percentile\w+|stdevp?|sum)$/i;

/**
 * Neo4j moves no test into a subquery or past a RETURN, so a lookup can use an index only if its test is written into
 * the query itself. This finds where. It takes a query that Neo4j has accepted, and the columns that Neo4j reported.
 */
export function outline(cypher: string, columns: readonly string[]): Branch[] {
  const tokens = tokensOf(cypher).filter(({ text }) => text !== ';');
  const isCommand = keywordsIn(tokens, 'SHOW', 'NEXT').length > 0;
  const parts = splitAt(tokens, keywordsIn(tokens, 'UNION'));
  return parts.map((part): Branch => {
    const [at, another] = keywordsIn(part, 'RETURN');
    const tail = at === undefined ? [] : part.slice(at + 1);
    if (at === undefined || another || isCommand || keywordsIn(tail, 'SKIP', 'OFFSET', 'LIMIT').length)
      return { returnAt: 0, items: new Map(), matching: undefined };

    const body = part.slice(0, at);
    const listed = tail.slice(keywordsIn(tail, 'DISTINCT')[0] === 0 ? 1 : 0, keywordsIn(tail, 'ORDER')[0]);
    const returned = splitAt(listed, keywordsIn(listed, ','));
    const items = new Map<string, Item>();
    let isPlain = true;
    for (const item of returned) {
      const aliasAt = keywordsIn(item, 'AS').at(-1);
      const expression = item.slice(0, aliasAt);
      const text = expression.length ? cypher.slice(expression[0]!.start, expression.at(-1)!.end) : '';
      const isVariable = aliasAt === undefined && item.length === 1;
      const column = aliasAt !== undefined || isVariable ? nameIn(item.at(-1)!) : text;
      if (columns.includes(column) && body.length && !mayAggregate(expression))
        items.set(column, itemOf(text, expression, body));
      else isPlain = false;
    }
    const onlyMatches =
      keywordsIn(body, 'MATCH')[0] === 0 &&
      !keywordsIn(body, 'WITH', 'CALL', 'OPTIONAL', 'SKIP', 'OFFSET', 'LIMIT').length;
    const returnAt = part[at]!.start;
    return { returnAt, items, matching: isPlain && onlyMatches ? cypher.slice(part[0]!.start, returnAt) : undefined };
  });
}

/** A function with a namespace may be an aggregate that a plug-in defines. */
function mayAggregate(expression: readonly Token[]): boolean {
  return expression.some(
    (token, i) => expression[i + 1]?.text === '(' && (AGGREGATE.test(nameIn(token)) || expression[i - 1]?.text === '.'),
  );
}

function itemOf(expression: string, tokens: readonly Token[], body: readonly Token[]): Item {
  const [first, second, third] = tokens;
  const isIdentity = tokens.length === 4 && /^(?:elementId|id)$/i.test(first!.text) && second!.text === '(';
  if (tokens.length !== 3 || second!.text !== '.') return { expression, isIdentity };
  const variable = nameIn(first!);
  return { expression, isIdentity, property: { variable, name: nameIn(third!), labels: labelsOf(variable, body) } };
}

function labelsOf(variable: string, body: readonly Token[]): string[] {
  const labels: string[] = [];
  body.forEach((token, i) => {
    if (nameIn(token) !== variable || !/^[([]$/.test(body[i - 1]?.text ?? '')) return;
    for (let at = i + 1; /^[:&]$/.test(body[at]?.text ?? '') && body[at + 2]?.text !== '|'; at += 2)
      labels.push(nameIn(body[at + 1]!));
  });
  return labels;
}
