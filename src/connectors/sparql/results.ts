import { linesOf } from '../http/index.js';

/** A solution: for each variable its RDF term as Turtle writes it, or '' if it has none. */
export type Row = readonly string[];

/** A way in which an endpoint sends solutions. What is no such text makes `read` throw a SyntaxError. */
export interface ResultFormat {
  readonly mediaType: string;
  read(pieces: AsyncIterable<string>, variables: readonly string[]): AsyncIterable<Row[]>;
}

export const TSV: ResultFormat = {
  mediaType: 'text/tab-separated-values',
  async *read(pieces, variables) {
    let header: string | undefined;
    for await (const lines of linesOf(pieces)) {
      header ??= lines.shift()!.trimEnd();
      if (header !== variables.join('\t')) throw new SyntaxError('it has other columns than were asked for');
      const rows = lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line).split('\t'));
      const odd = rows.find((row) => row.length !== variables.length);
      // A server that fails in the middle of a result can only say so there.
      if (odd) throw new SyntaxError(odd.join(' '));
      yield rows;
    }
    if (header === undefined) throw new SyntaxError('it is empty');
  },
};

interface JsonTerm {
  readonly type: string;
  readonly value: string;
  readonly datatype?: string;
  readonly 'xml:lang'?: string;
}

export const JSON_RESULTS: ResultFormat = {
  mediaType: 'application/sparql-results+json',
  async *read(pieces, variables) {
    const names = variables.map((variable) => variable.slice(1));
    for await (const objects of bindingsIn(pieces)) {
      const solutions = JSON.parse(`[${objects.join()}]`) as Record<string, JsonTerm | undefined>[];
      yield solutions.map((solution) => names.map((name) => cellOf(solution[name])));
    }
  },
};

function cellOf(term: JsonTerm | undefined): string {
  if (!term) return '';
  const { type, value, datatype, 'xml:lang': language } = term;
  if (type === 'uri') return `<${value}>`;
  if (type === 'bnode') return `_:${value}`;
  if (typeof value !== 'string') return `<<${JSON.stringify(value)}>>`;
  return JSON.stringify(value) + (language ? `@${language}` : datatype ? `^^<${datatype}>` : '');
}

/** The text of each object in the list `bindings`, so that a result of any size is read in bounded memory. */
async function* bindingsIn(pieces: AsyncIterable<string>): AsyncIterable<string[]> {
  let text = '';
  let [at, start, depth] = [0, 0, 0];
  let [hasBegun, isQuoted] = [false, false];
  for await (const piece of pieces) {
    text += piece;
    if (!hasBegun) {
      const opening = /"bindings"\s*:\s*\[/.exec(text);
      if (!opening) continue;
      [hasBegun, at] = [true, opening.index + opening[0].length];
    }
    const objects: string[] = [];
    for (; at < text.length; at++) {
      const char = text[at];
      if (isQuoted) {
        if (char === '\\') at++;
        else isQuoted = char !== '"';
      } else if (char === '"') isQuoted = true;
      else if (char === '{' && depth++ === 0) start = at;
      else if (char === '}' && --depth === 0) objects.push(text.slice(start, at + 1));
    }
    const used = depth > 0 ? start : text.length;
    [text, at, start] = [text.slice(used), at - used, 0];
    yield objects;
  }
  if (!hasBegun || depth !== -2) throw new SyntaxError(text.slice(0, 200) || 'it stops short');
}
