import { resolve } from 'relative-to-absolute-iri';
import {
  FALSE,
  TRUE,
  XSD,
  booleanTerm,
  instantOf,
  iriOf,
  isLiteral,
  isName,
  isNumber,
  isText,
  lexicalOf,
  nameTerm,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';
import { ceiling, floor } from './arithmetic.js';
import { textOf } from './strings.js';

export function str(term: Term): Term | null {
  return isName(term) ? textTerm(iriOf(term)) : isLiteral(term) ? textTerm(lexicalOf(term)) : null;
}

/** The name that a text spells. Without a base, a relative one stays as it is. */
export function resolvedName(term: Term, base?: Term): Term | null {
  if (!isText(term)) return isName(term) ? term : null;
  const text = lexicalOf(term);
  return nameTerm(
    base === undefined || /^[a-z][a-z\d+.-]*:/i.test(text)
      ? text
      : resolve(`./${text}`.replace(/^\.\/(?=[/?#]|$)/, ''), lexicalOf(base)),
  );
}

/** SPARQL's effective boolean value; null where a term has none. */
export function truthOf(term: Term | null): boolean | null {
  if (term === TRUE || term === FALSE) return term === TRUE;
  if (term === null) return null;
  if (isNumber(term)) return term !== '0';
  const text = textOf(term);
  return text ? text.lexical !== '' : null;
}

export function cast(term: Term, datatype: Term): Term | null {
  const type = iriOf(datatype).replace(XSD, '');
  if (type === 'string') return str(term);
  if (!isLiteral(term)) return null;
  if (type === 'date' || type === 'dateTime') return castInstant(lexicalOf(term), type);
  const value = isText(term) ? typedTerm(lexicalOf(term).trim(), iriOf(datatype)) : term;
  const isBoolean = value === TRUE || value === FALSE;
  if (!isBoolean && !isNumber(value)) return null;
  if (type === 'boolean') return booleanTerm(truthOf(value) === true);
  if (isBoolean) return value === TRUE ? '1' : '0';
  if (type === 'decimal' || type === 'double' || type === 'float') return value;
  return value.startsWith('-') ? ceiling(value) : floor(value);
}

function castInstant(lexical: string, type: 'date' | 'dateTime'): Term | null {
  const [, day, clock = 'T00:00:00', zone = ''] = /^(-?\d+-\d\d-\d\d)(T[\d:.]+)?(.*)$/.exec(lexical) ?? [];
  if (day === undefined || instantOf(lexical) === undefined) return null;
  return typedTerm(day + (type === 'dateTime' ? clock : '') + zone, XSD + type);
}
