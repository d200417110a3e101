import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { highlightCode, tags } from '@lezer/highlight';

/** DLGP and SPARQL share their terms, so one list of tokens colours both. */
const TOKENS: readonly (readonly [RegExp, string | null])[] = [
  [/^[%#].*/, 'comment'],
  [/^"(?:[^"\\]|\\.)*"?(?:@[\w-]+)?/, 'string'],
  [/^<[^\s<>"]*>/, 'propertyName'],
  [/^\[[^\]]*\]/, 'comment'],
  [/^(?:SELECT|ASK|WHERE|PREFIX|BASE|DISTINCT|FILTER|OPTIONAL|UNION|VALUES|BIND|GROUP|ORDER|BY|HAVING)\b/, 'keyword'],
  [/^(?:LIMIT|OFFSET|AS|ASC|DESC|COUNT|SUM|AVG|MIN|MAX|NOT|EXISTS|MINUS|not|@\w+)\b/, 'keyword'],
  [/^(?:[?$]\w+|[A-Z]\w*)/, 'variableName'],
  [/^(?::-|[?!](?!=))/, 'keyword'],
  [/^[a-z][\w:-]*(?=\s*\()/, 'propertyName'],
  [/^[a-z_][\w:-]*/, null],
  [/^-?\d+(?:\.\d+)?/, 'number'],
];

const grammar = StreamLanguage.define({
  token(stream) {
    for (const [pattern, style] of TOKENS) if (stream.match(pattern)) return style;
    stream.next();
    return null;
  },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, class: 'muted' },
  { tag: [tags.string, tags.number], class: 'code-literal' },
  { tag: tags.keyword, class: 'code-keyword' },
  { tag: tags.variableName, class: 'code-variable' },
  { tag: tags.propertyName, class: 'code-predicate' },
]);

export const language = [grammar, syntaxHighlighting(colours)];

/** The text in pieces, each with the class that the editor would give it. */
export function coloured(text: string): [text: string, className: string][] {
  const pieces: [string, string][] = [];
  const put = (piece: string, className: string): void => void pieces.push([piece, className]);
  highlightCode(text, grammar.parser.parse(text), colours, put, () => put('\n', ''));
  return pieces;
}

export function isSparql(text: string): boolean {
  return /^\s*(?:select|ask|prefix|base)\b(?!\s*\(\s*[A-Z_]\w*\s*[,)])/im.test(text);
}
