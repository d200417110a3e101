/** The spellings of terms that N-Triples and Turtle share, and that need no parser: nearly all of any large file. */
import { fromAbsoluteIri, languageTerm, textTerm, type Term } from '../../logic/index.js';
import { detach } from '../text/detach.js';
import { labelledUnknown } from '../unknowns.js';
import { rdfLiteral } from './triples.js';

/** Absolute and without escapes, so it is a canonical term as it stands. */
export const IRI = '<[A-Za-z][A-Za-z\\d+.-]*:[^\\x00-\\x20<>"{}|^`\\\\]*>';
export const NODE = `${IRI}|_:\\w+`;

const RUN = '[^"\\\\\\r\\n]*';
/** Captures the text and the language, then the datatype. Repeats are bounded, since each takes room on the stack. */
export function literalPattern(datatype: string): string {
  const text = `${RUN}(?:\\\\(?:["\\\\tnr]|u(?![Dd][89A-Fa-f])[\\dA-Fa-f]{4})${RUN}){0,200}`;
  return `"(${text})"(?:@([A-Za-z]+(?:-[A-Za-z\\d]+){0,8})|\\^\\^(${datatype}))?`;
}

const ESCAPE = /\\(?:u....|.)/g;
const ESCAPED: Readonly<Record<string, string>> = { '\\t': '\t', '\\n': '\n', '\\r': '\r', '\\"': '"', '\\\\': '\\' };

export function plainNode(text: string, scope: string | undefined): Term {
  if (text.charCodeAt(0) !== 0x3c) return labelledUnknown(scope, detach(text.slice(2)));
  return detach(text.startsWith('<urn:') ? fromAbsoluteIri(text.slice(1, -1)) : text);
}

export function plainLiteral(text: string, language: string | undefined, datatype: string | undefined): Term {
  const lexical = text.includes('\\') ? text.replace(ESCAPE, unescaped) : text;
  if (datatype !== undefined) return detach(rdfLiteral(lexical, datatype));
  return language === undefined ? textTerm(lexical) : languageTerm(lexical, language);
}

function unescaped(escape: string): string {
  return ESCAPED[escape] ?? String.fromCharCode(parseInt(escape.slice(2), 16));
}
