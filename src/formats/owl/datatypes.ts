import { XSD, call, nameTerm, type Expression, type Operator, type Term } from '../../logic/index.js';
import { shortName, type Facet } from './class-expression.js';
import { Inexpressible, rdfs } from './graph.js';

const BOUNDS: ReadonlyMap<string, Operator> = new Map([
  ['minInclusive', '>='],
  ['minExclusive', '>'],
  ['maxInclusive', '<='],
  ['maxExclusive', '<'],
]);
const KEPT_TYPES = ['string', 'boolean', 'integer', 'date', 'dateTime', 'time', 'anyURI'];
const NUMBER_TYPES = ['decimal', 'double', 'float'];

/** The conditions under which a term lies in a datatype. Numbers are kept by value, so narrow types cannot be told. */
export function datatypeTests(datatype: Term, facets: readonly Facet[], term: Term): Expression[] {
  const bounds = facets.map(([name, value]) => {
    const operator = BOUNDS.get(name);
    if (!operator) throw new Inexpressible(`the facet ${name} is not supported`);
    return call(operator, term, value);
  });
  const isAmong = (types: readonly string[]): boolean => types.some((type) => datatype === nameTerm(XSD + type));
  if (datatype === rdfs('Literal')) return bounds;
  if (isAmong(NUMBER_TYPES)) return [call('isnumeric', term), ...bounds];
  if (isAmong(KEPT_TYPES)) return [call('same', call('datatype', term), datatype), ...bounds];
  throw new Inexpressible(`values of the datatype ${shortName(datatype)} are not recognised`);
}
