import { RDF_TYPE, iriOf, isName, makeAtom, type Atom, type Term } from '../../logic/index.js';

export interface Property {
  readonly name: Term;
  readonly inverse: boolean;
}

export type Facet = readonly [name: string, value: Term];

/** OWL's class expressions and data ranges. The empty `and` is owl:Thing, and the empty `or` is owl:Nothing. */
export type ClassExpression =
  | { readonly kind: 'class'; readonly name: Term }
  | { readonly kind: 'datatype'; readonly name: Term; readonly facets: readonly Facet[] }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly ClassExpression[] }
  | { readonly kind: 'not'; readonly of: ClassExpression }
  | { readonly kind: 'individual'; readonly term: Term }
  | { readonly kind: 'self'; readonly property: Property }
  | { readonly kind: 'only'; readonly property: Property; readonly of: ClassExpression }
  | { readonly kind: 'min' | 'max'; readonly count: number; readonly property: Property; readonly of: ClassExpression };

export const THING: ClassExpression = { kind: 'and', parts: [] };
export const NOTHING: ClassExpression = { kind: 'or', parts: [] };

export function some(property: Property, of: ClassExpression): ClassExpression {
  return { kind: 'min', count: 1, property, of };
}

export function inverseOf({ name, inverse }: Property): Property {
  return { name, inverse: !inverse };
}

export function classAtom(name: Term, term: Term): Atom {
  return makeAtom(RDF_TYPE, [term, name]);
}

export function propertyAtom({ name, inverse }: Property, from: Term, to: Term): Atom {
  return makeAtom(name, inverse ? [to, from] : [from, to]);
}

/** The last part of a name, which is how people know a class or property. */
export function shortName(term: Term): string {
  if (!isName(term)) return term;
  const iri = iriOf(term);
  return iri.slice(Math.max(iri.lastIndexOf('#'), iri.lastIndexOf('/')) + 1) || iri;
}

export function propertyText({ name, inverse }: Property): string {
  return inverse ? `inverse(${shortName(name)})` : shortName(name);
}

/** The expression much as Manchester syntax writes it. */
export function classText(expression: ClassExpression): string {
  switch (expression.kind) {
    case 'class':
      return shortName(expression.name);
    case 'datatype':
      return [shortName(expression.name), ...expression.facets.flat()].join(' ');
    case 'individual':
      return `{${shortName(expression.term)}}`;
    case 'and':
    case 'or':
      return (
        expression.parts.map(operand).join(` ${expression.kind} `) || (expression.kind === 'and' ? 'Thing' : 'Nothing')
      );
    case 'not':
      return `not ${operand(expression.of)}`;
    case 'self':
      return `${propertyText(expression.property)} Self`;
    default: {
      const word = expression.kind === 'only' ? 'only' : `${expression.kind} ${expression.count}`;
      return `${propertyText(expression.property)} ${word === 'min 1' ? 'some' : word} ${operand(expression.of)}`;
    }
  }
}

function operand(expression: ClassExpression): string {
  const text = classText(expression);
  return text.includes(' ') ? `(${text})` : text;
}
