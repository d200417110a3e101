import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';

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

export const language = [
  StreamLanguage.define({
    token(stream) {
      for (const [pattern, style] of TOKENS) if (stream.match(pattern)) return style;
      stream.next();
      return null;
    },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, color: 'var(--muted)' },
      { tag: [tags.string, tags.number], color: 'var(--code-literal)' },
      { tag: tags.keyword, color: 'var(--code-keyword)' },
      { tag: tags.variableName, color: 'var(--code-variable)' },
      { tag: tags.propertyName, color: 'var(--accent)' },
    ]),
  ),
];

export function isSparql(text: string): boolean {
  return /^\s*(?:select|ask|prefix|base)\b(?!\s*\(\s*[A-Z_]\w*\s*[,)])/im.test(text);
}
