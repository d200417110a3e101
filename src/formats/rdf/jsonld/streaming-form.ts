import { randomUUID } from 'node:crypto';
import type * as RDF from '@rdfjs/types';
import { XSD, XSD_STRING } from '../../../logic/index.js';
import type { Json } from './json-cursor.js';

/** The library rounds numbers to 16 digits, so they pass through it as marked strings. */
const NUMBER_MARK = `number-${randomUUID()}:`;
const MARKED_IN_JSON = new RegExp(`"${NUMBER_MARK}([^"]*)"`, 'g');
const SAFE_SCALAR = /^(?:["tfn]|-?\d{1,15}$)/;

/**
 * Writes JSON-LD with `@context` and `@type` first in each object. In that order the library streams;
 * in any other it takes time in the square of the number of nodes.
 */
export class StreamingForm {
  private readonly typeKeys = new Set(['@type']);

  write(value: Json): string {
    if (typeof value === 'string') return SAFE_SCALAR.test(value) ? value : `"${NUMBER_MARK}${value}"`;
    if (Array.isArray(value)) return `[${value.map((item) => this.write(item)).join(',')}]`;
    const context = value.get('@context');
    const first = context === undefined ? [] : [`"@context":${this.writeContext(context)}`];
    const rest: string[] = [];
    for (const [key, member] of value) {
      if (key !== '@context')
        (this.typeKeys.has(key) ? first : rest).push(`${JSON.stringify(key)}:${this.write(member)}`);
    }
    return `{${[...first, ...rest].join(',')}}`;
  }

  /** Also notes the context's aliases of `@type`. */
  writeContext(value: Json): string {
    if (typeof value === 'string') return value;
    if (Array.isArray(value)) return `[${value.map((item) => this.writeContext(item)).join(',')}]`;
    const members = [...value].map(([key, member]) => {
      if ((member instanceof Map ? member.get('@id') : member) === '"@type"') this.typeKeys.add(key);
      return `${JSON.stringify(key)}:${this.writeContext(member)}`;
    });
    return `{${members.join(',')}}`;
  }
}

/** Undoes the marking of a number. */
export function unmarked(term: RDF.Term, factory: RDF.DataFactory): RDF.Term {
  if (!term.value.includes(NUMBER_MARK)) return term;
  const isLiteral = term.termType === 'Literal';
  if (isLiteral && !term.value.startsWith(NUMBER_MARK))
    return factory.literal(term.value.replace(MARKED_IN_JSON, '$1'), term.datatype);
  const numeral = term.value.slice(term.value.indexOf(NUMBER_MARK) + NUMBER_MARK.length);
  const isTyped = isLiteral && !term.language && term.datatype.value !== XSD_STRING;
  return factory.literal(numeral, isTyped ? term.datatype : factory.namedNode(`${XSD}double`));
}
