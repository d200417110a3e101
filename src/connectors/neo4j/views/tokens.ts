/** A piece of Cypher. Comments and spaces give none. */
export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** How many brackets are open around it. */
  readonly depth: number;
}

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|('(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"|(?:`[^`]*`)+|\$?[\p{ID_Continue}]+|\S)/gu;

export function tokensOf(cypher: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 1: text, index } of cypher.matchAll(TOKEN)) {
    if (text === undefined) continue;
    if (')]}'.includes(text)) depth--;
    tokens.push({ text, start: index, end: index + text.length, depth });
    if ('([{'.includes(text)) depth++;
  }
  return tokens;
}

/** The name that a token spells, with or without backticks. */
export function nameIn({ text }: Token): string {
  return text.startsWith('`') ? text.slice(1, -1).replaceAll('``', '`') : text;
}

/** The indexes at which one of the words stands outside all brackets, and not as a property, label or alias. */
export function keywordsIn(tokens: readonly Token[], ...words: string[]): number[] {
  return [...tokens.keys()].filter((i) => {
    const { text, depth } = tokens[i]!;
    const before = tokens[i - 1]?.text.toUpperCase() ?? '';
    const isName = /^(?:[.:]|AS|STARTS|ENDS)$/.test(before) || tokens[i + 1]?.text === '.';
    return depth === 0 && !isName && words.includes(text.toUpperCase());
  });
}

/** The runs of tokens between those at the indexes. */
export function splitAt(tokens: readonly Token[], indexes: readonly number[]): Token[][] {
  return [-1, ...indexes].map((after, i) => tokens.slice(after + 1, indexes[i]));
}

/** Cypher reads `\u0060` as a backtick even between backticks, so a backslash is itself written as an escape. */
export function quote(name: string): string {
  return /^(?!(?:null|true|false|nan|inf|infinity|not|case|distinct|all)$)[a-z]\w*$/i.test(name)
    ? name
    : `\`${name.replaceAll('`', '``').replaceAll('\\', '\\u005C')}\``;
}
