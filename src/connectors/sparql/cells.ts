import {
  RESERVED_SPACE,
  XSD,
  canonicalNumeral,
  languageTerm,
  nameTerm,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';
import { termOfIri } from '../rdf/index.js';

// eslint-disable-next-line no-control-regex -- a term escapes these
const PLAIN_IRI = /^<[^\x00-\x20<>"{}|^`\\]*:[^\x00-\x20<>"{}|^`\\]*>$/;
// eslint-disable-next-line no-control-regex -- a term escapes these
const PLAIN_TEXT = /^"[^\x00-\x1f"\\]*"$/;
const SUFFIX = /^(?:@([A-Za-z][\w-]*)|\^\^<([^"]*)>)?$/;
const ESCAPE = /\\(?:u([\dA-Fa-f]{4})|U([\dA-Fa-f]{8})|(.))/g;
const ESCAPED: Readonly<Record<string, string>> = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f' };

export function isBlank(cell: string): boolean {
  return cell.startsWith('_:');
}

/** The canonical term of an IRI or a literal as an endpoint wrote it; undefined for anything else. */
export function termOfForeignCell(cell: string): Term | undefined {
  if (cell[0] === '<') {
    if (PLAIN_IRI.test(cell) && !cell.startsWith(RESERVED_SPACE, 1)) return cell;
    // An RDF 1.2 triple term has no counterpart, so its text serves as a name.
    if (cell[1] === '<') return nameTerm(cell);
    return cell.endsWith('>') ? termOfIri(unescape(cell.slice(1, -1))) : undefined;
  }
  if (cell[0] !== '"') return cell === 'true' || cell === 'false' ? cell : canonicalNumeral(cell);
  if (PLAIN_TEXT.test(cell)) return cell;
  const end = cell.lastIndexOf('"');
  const suffix = end > 0 && SUFFIX.exec(cell.slice(end + 1));
  if (!suffix) return undefined;
  const lexical = unescape(cell.slice(1, end));
  if (suffix[1]) return languageTerm(lexical, suffix[1]);
  return suffix[2] === undefined ? textTerm(lexical) : typedTerm(lexical, unescape(suffix[2]));
}

/** The value of a cell that holds a count or the number of a key. */
export function integerIn(cell: string): number {
  return parseInt(cell[0] === '"' ? cell.slice(1) : cell, 10);
}

/**
 * What to delete so that the RDF term in a cell of a result is gone. TDB2 shows `1.50` as `1.5`, and yet deletes it
 * only as `1.50`, so a decimal is given with each padding that its 15 digits have room for.
 */
export function spellingsToDelete(cell: string): string[] {
  if (cell[0] === '"' || cell[0] === '<' || cell === 'true' || cell === 'false') return [cell];
  const typed = (lexical: string, type: string): string => `"${lexical}"^^<${XSD}${type}>`;
  if (/e/i.test(cell)) return [typed(cell, 'double')];
  if (!cell.includes('.')) return [typed(cell, 'integer')];
  const paddings = Array.from({ length: Math.max(1, 18 - cell.length) }, (_, zeros) => cell + '0'.repeat(zeros));
  return [...new Set([...paddings, cell.replace(/\.0$/, '')])].map((lexical) => typed(lexical, 'decimal'));
}

function unescape(text: string): string {
  return text.replace(ESCAPE, (_, short?: string, long?: string, char?: string): string =>
    char === undefined ? String.fromCodePoint(parseInt((short ?? long)!, 16)) : (ESCAPED[char] ?? char),
  );
}
