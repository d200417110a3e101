// Parsed text takes up to a hundred times its own memory, so it is measured first, by scans that allocate nothing.

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_BRACE, OPEN_BRACKET] = [0x7b, 0x5b];
const WORD = /[\w.+-]*/y;
const REST_OF_LINE = /[^\n\r]*/y;

/** About how many values a JSON text holds. */
export function countJsonValues(json: Buffer): number {
  let values = 1;
  for (let i = 0, isInString = false; i < json.length; i++) {
    const byte = json[i];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) i += Number(byte === BACKSLASH);
    else if (byte === COMMA || byte === OPEN_BRACE || byte === OPEN_BRACKET) values++;
  }
  return values;
}

/** The tokens of a GraphQL document, with its comments and line breaks, and its deepest nesting. Stops past `most` tokens. */
export function sizeOfDocument(text: string, most: number): { tokens: number; nesting: number } {
  const past = (pattern: RegExp, from: number): number => {
    pattern.lastIndex = from;
    pattern.test(text);
    return pattern.lastIndex;
  };
  let [tokens, nesting, depth] = [0, 0, 0];
  for (let i = 0; i < text.length && tokens <= most;) {
    const char = text[i]!;
    if (char !== ' ' && char !== ',' && char !== '\t') tokens++;
    if (char === '{' || char === '[') nesting = Math.max(nesting, ++depth);
    else if (char === '}' || char === ']') depth--;
    if (char === '"') i = pastString(text, i);
    else i = Math.max(i + 1, past(char === '#' ? REST_OF_LINE : WORD, i));
  }
  return { tokens, nesting };
}

function pastString(text: string, start: number): number {
  if (text.startsWith('"""', start)) {
    let end = text.indexOf('"""', start + 3);
    while (end >= 0 && text[end - 1] === '\\') end = text.indexOf('"""', end + 3);
    return end < 0 ? text.length : end + 3;
  }
  let end = start + 1;
  while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
  return end + 1;
}
