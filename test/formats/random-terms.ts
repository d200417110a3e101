import fc from 'fast-check';
import {
  XSD,
  languageTerm,
  makeAtom,
  nameTerm,
  numberTerm,
  textTerm,
  typedTerm,
  unknownTerm,
} from '../../src/logic/index.js';

const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'"\'\\\n\r\t\0 <>%.#:/uaA_é😀\u2028\uFEFF'), maxLength: 6 }),
  fc.string({ unit: 'binary', maxLength: 4 }),
  fc.constantFrom('not', 'true', 'str', 'concat', 'a', '1', 'urn:bering:name:a'),
);
const name = fc
  .oneof(
    text,
    text.map((local) => `http://e.org/${local}`),
  )
  .map(nameTerm);
const resource = fc.oneof(name, fc.constantFrom('u1', 'a-b').map(unknownTerm));
const term = fc.oneof(
  resource,
  text.map(textTerm),
  text.map((lexical) => languageTerm(lexical, 'en-GB')),
  fc.oneof(fc.double(), fc.bigInt()).map(numberTerm),
  fc
    .tuple(
      fc.oneof(text, fc.constantFrom('2020-01-02', '2020-01-02T03:04:05+00:00')),
      fc.oneof(
        text,
        fc.constantFrom('integer', 'boolean', 'date', 'dateTime').map((type) => XSD + type),
      ),
    )
    .map(([lexical, datatype]) => typedTerm(lexical, datatype)),
);

export const anyAtom = fc
  .tuple(name, fc.array(term, { maxLength: 4 }))
  .map(([predicate, terms]) => makeAtom(predicate, terms));

/** An atom that RDF can hold. */
export const tripleAtom = fc
  .tuple(name, resource, fc.array(term, { maxLength: 1 }))
  .map(([predicate, subject, rest]) => makeAtom(predicate, [subject, ...rest]));
