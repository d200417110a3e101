import { badInput } from '../../logic/index.js';

/** Text with gaps: a column stands between each two of its pieces. */
export interface TextPattern {
  readonly pieces: readonly string[];
  readonly columns: readonly string[];
}

/** RFC 3987's `iunreserved`: what R2RML leaves as it is in an IRI. */
const UNRESERVED = 'A-Za-z0-9._~\\-\\u00A0-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFEF\\u{10000}-\\u{EFFFD}\\p{Surrogate}';
const TO_ENCODE = new RegExp(`[^${UNRESERVED}]`, 'gu');
const NEVER_ENCODED = new RegExp(`[^${UNRESERVED}%]`, 'u');
const TOKEN = /\\(.)|\{((?:\\.|[^\\{}])+)\}|([^\\{}])|./gsu;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
const MAX_SPLIT_STEPS = 1000;

/** A backslash makes the next character ordinary, also inside a column's name. */
export function parsePattern(text: string): TextPattern {
  const pieces = [''];
  const columns: string[] = [];
  for (const [token, escaped, column, plain] of text.matchAll(TOKEN)) {
    if (column !== undefined) {
      columns.push(column.replace(/\\(.)/gsu, '$1'));
      pieces.push('');
    } else if (escaped !== undefined) pieces[columns.length] += ESCAPES[escaped] ?? escaped;
    else if (plain !== undefined) pieces[columns.length] += plain;
    else throw badInput(`it has a stray "${token}"; write {Column} for a column, or \\${token} for the character`);
  }
  return { pieces, columns };
}

/** A column as a template names it, whatever characters its name has. */
export function columnReference(column: string): string {
  return `{${column.replace(/[\\{}]/g, '\\$&')}}`;
}

/** Percent-encodes the UTF-8 of all but letters, digits, `-._~` and the characters beyond ASCII that an IRI may hold. */
export function encodeForIri(text: string): string {
  return text.replace(TO_ENCODE, (char) => Buffer.from(char).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** Whether each IRI can come from only one row of values: between each two columns is a sign that no encoded value holds. */
export function isUnambiguous({ pieces }: TextPattern): boolean {
  return pieces.slice(1, -1).every((piece) => NEVER_ENCODED.test(piece));
}

/** The signs that no encoded value holds, which are thus the same in all IRIs of the pattern. */
export function skeletonOf({ pieces }: TextPattern): string {
  return pieces.join('').match(TO_ENCODE)?.join('').replaceAll('%', '') ?? '';
}

/** The texts that encoded parts stand for, as a list of at most one. */
export function decodeParts(parts: readonly string[]): string[][] {
  try {
    return [parts.map((part) => (part.includes('%') ? decodeURIComponent(part) : part))];
  } catch {
    // Not our encoding, so no row gives this IRI.
    return [];
  }
}

/** The texts that an unambiguous pattern was filled with to give the IRI, as a list of at most one. */
export function splitIri({ pieces }: TextPattern, iri: string): string[][] {
  const last = pieces.at(-1)!;
  if (!iri.startsWith(pieces[0]!) || !iri.endsWith(last)) return [];
  let rest = iri.slice(pieces[0]!.length, iri.length - last.length);
  const parts: string[] = [];
  for (const separator of pieces.slice(1, -1)) {
    const end = rest.search(NEVER_ENCODED) - separator.search(NEVER_ENCODED);
    if (end < 0 || !rest.startsWith(separator, end)) return [];
    parts.push(rest.slice(0, end));
    rest = rest.slice(end + separator.length);
  }
  return decodeParts([...parts, rest]);
}

/** Every way to fill the pattern that gives the text; undefined if there are too many to try. */
export function splitText({ pieces }: TextPattern, text: string): string[][] | undefined {
  const last = pieces.at(-1)!;
  if (!text.startsWith(pieces[0]!) || !text.endsWith(last)) return [];
  let splits = [[text.slice(pieces[0]!.length, text.length - last.length)]];
  for (const separator of pieces.slice(1, -1)) {
    const longer: string[][] = [];
    for (const parts of splits) {
      const rest = parts.at(-1)!;
      for (let at = rest.indexOf(separator); at >= 0; at = at < rest.length ? rest.indexOf(separator, at + 1) : -1) {
        longer.push([...parts.slice(0, -1), rest.slice(0, at), rest.slice(at + separator.length)]);
        if (longer.length > MAX_SPLIT_STEPS) return undefined;
      }
    }
    splits = longer;
  }
  return splits;
}
