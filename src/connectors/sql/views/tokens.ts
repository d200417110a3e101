/** Where dialects differ in how they cut text into tokens. */
export interface Lexicon {
  readonly text: RegExp;
  readonly quotedName: RegExp;
  readonly comment: RegExp;
}

export interface Token {
  readonly kind: (typeof KINDS)[number];
  readonly text: string;
  readonly start: number;
}

export const STANDARD_LEXICON: Lexicon = {
  text: /'[^']*(?:''[^']*)*'/,
  quotedName: /"[^"]*(?:""[^"]*)*"/,
  comment: /--[^\n]*|\/\*[^]*?\*\//,
};

const KINDS = ['space', 'text', 'quoted', 'parameter', 'word', 'sign'] as const;
const WORD = '[A-Za-z_\\u0080-\\uffff][\\w$\\u0080-\\uffff]*';

/** The tokens of a query, without spaces and comments. */
export function tokenise(sql: string, { text, quotedName, comment }: Lexicon): Token[] {
  const patterns = [`\\s+|${comment.source}`, text.source, quotedName.source, `:${WORD}`, WORD, '::|\\d[\\w.]*|[^]'];
  const token = new RegExp(KINDS.map((kind, i) => `(?<${kind}>${patterns[i]})`).join('|'), 'g');
  return [...sql.matchAll(token)]
    .map(({ 0: text, index, groups }): Token => ({ kind: KINDS.find((kind) => groups![kind])!, text, start: index }))
    .filter(({ kind }) => kind !== 'space');
}

/** The name that a word or a quoted name stands for. */
export function nameOf({ kind, text }: Token): string {
  if (kind === 'word') return text;
  const close = text.at(-1)!;
  return text.slice(1, -1).replaceAll(close + close, close);
}

export function isKeyword(token: Token | undefined, keywords: RegExp): boolean {
  return token?.kind === 'word' && keywords.test(token.text);
}
