import { Kind, print, type FieldDefinitionNode, type NamedTypeNode, type TypeNode } from 'graphql';
import { parsePredicate, parseQuery } from '../../../formats/index.js';
import {
  badInput,
  bodyOf,
  bodyVariables,
  call,
  didYouMean,
  isVariable,
  makeAtom,
  substituteBody,
  textTerm,
  type Body,
  type Limits,
  type Prefixes,
} from '../../../logic/index.js';
import { SELF, VALUE, type ClassType, type Field, type Origin } from './model.js';
import { ID, stringIn, type Scalar } from './scalars.js';
import { directivesOf, mistake, placeOf, readArgument, type Directive, type Signatures } from './sdl-source.js';
import { caseless, orderedList } from './source-scalars.js';

/** What the names in a field's definition may refer to. */
export interface Vocabulary {
  readonly prefixes: Prefixes;
  readonly limits: Limits;
  readonly scalars: ReadonlyMap<string, Scalar>;
  readonly types: ReadonlyMap<string, ClassType>;
}

const FIELD_DIRECTIVES: Signatures = {
  property: { predicate: 'String!', inverse: 'Boolean', language: 'String' },
  derived: { query: 'String!', language: 'String' },
  deprecated: { reason: 'String' },
  shareable: {},
  unique: {},
  ordered: {},
  caseless: {},
};

export function readField(
  node: FieldDefinitionNode,
  owner: ClassType,
  typeLanguage: string | undefined,
  vocabulary: Vocabulary,
): Field {
  const name = node.name.value;
  const label = `${owner.name}.${name}`;
  if (node.arguments?.length) throw mistake(node, `${label} cannot declare arguments; lists get theirs generated`);
  const directives = directivesOf(node, FIELD_DIRECTIVES);
  const sources = [directives.get('property'), directives.get('derived')].filter((source) => source !== undefined);
  const { named, many } = shapeOf(node.type);
  const isUnique = directives.has('unique');
  if (isUnique && (many || name === 'id' || vocabulary.types.has(named.name.value)))
    throw mistake(node, `@unique is for a field that holds one plain value, and ${label} is none`);
  const base = {
    name,
    owner,
    many,
    isUnique,
    required: node.type.kind === Kind.NON_NULL_TYPE,
    node,
    place: placeOf(node),
  };
  if (name === 'id') {
    if (print(node.type) !== 'ID!' || sources.length)
      throw mistake(node, `${label} is the object itself, so it must be just "id: ID!"`);
    return { ...base, kind: 'id', scalar: ID };
  }
  if (sources.length !== 1) throw mistake(node, `${label} needs one of @property and @derived`);
  const source = sources[0]!;
  const { body, property } = originOf(source, vocabulary);
  const typeName = named.name.value;
  if (source.args.language !== undefined && typeName !== 'String')
    throw mistake(source.node, `Only a String field has a language, and ${label} is of type ${typeName}`);

  const target = vocabulary.types.get(typeName);
  if (directives.has('ordered') && (!many || target))
    throw mistake(node, `@ordered is for an enum, or for a list of plain values, and ${label} is none`);
  if (directives.has('caseless') && typeName !== 'String')
    throw mistake(node, `@caseless is for a String, and ${label} is none`);
  if (target) {
    const atoms = [...body.atoms, makeAtom(target.predicate, [VALUE])];
    return { ...base, kind: 'link', target, body: { ...body, atoms }, property };
  }
  const scalar = vocabulary.scalars.get(typeName);
  if (!scalar) {
    const known = [...vocabulary.types.keys(), ...vocabulary.scalars.keys()];
    throw mistake(named, `Unknown type "${typeName}".${didYouMean(typeName, known)}`);
  }
  const language = typeName === 'String' ? (languageOf(source) ?? typeLanguage) : undefined;
  const plain = language === undefined ? scalar : stringIn(language);
  const one = directives.has('caseless') ? caseless(plain) : plain;
  if (directives.has('ordered'))
    return { ...base, many: false, kind: 'scalar', scalar: orderedList(one), body, property };
  const conditions = [...body.conditions, ...(language ? [call('same', call('lang', VALUE), textTerm(language))] : [])];
  return { ...base, kind: 'scalar', scalar: one, body: language ? { ...body, conditions } : body, property };
}

export function languageOf({ node, args }: Directive): string | undefined {
  const language = (args.language as string | undefined)?.toLowerCase();
  if (language && !/^[a-z]+(?:-[a-z\d]+)*$/.test(language)) throw mistake(node, `"${language}" is no language tag`);
  return language;
}

function shapeOf(type: TypeNode): { named: NamedTypeNode; many: boolean } {
  if (type.kind === Kind.NAMED_TYPE) return { named: type, many: false };
  const inner = shapeOf(type.type);
  if (type.kind === Kind.NON_NULL_TYPE) return inner;
  if (inner.many) throw mistake(type, 'A field cannot be a list of lists');
  return { ...inner, many: true };
}

function originOf(source: Directive, { prefixes, limits }: Vocabulary): Origin {
  if (source.node.name.value === 'derived')
    return { body: readArgument(source, 'query', (text) => derivedBody(text, prefixes, limits)), property: undefined };
  const predicate = readArgument(source, 'predicate', (text) => parsePredicate(text, prefixes));
  const inverse = source.args.inverse === true;
  const atom = makeAtom(predicate, inverse ? [VALUE, SELF] : [SELF, VALUE]);
  return { body: bodyOf([atom]), property: { predicate, inverse } };
}

function derivedBody(text: string, prefixes: Prefixes, limits: Limits): Body {
  const { algebra, columns } = parseQuery(text, { prefixes, limits });
  const [object, value] = columns;
  if (algebra.kind !== 'match' || columns.length !== 2 || !isVariable(object!))
    throw badInput('a DLGP query with two answers is needed, as in "?(Object, Value) :- …"');
  const names = new Map(bodyVariables(algebra.body).map((variable) => [variable, `${variable}_`]));
  names.set(object!, SELF);
  const isOwnVariable = isVariable(value!) && value !== object;
  if (isOwnVariable) names.set(value!, VALUE);
  const body = substituteBody(algebra.body, names);
  if (isOwnVariable) return body;
  return { ...body, conditions: [...body.conditions, call('same', VALUE, names.get(value!) ?? value!)] };
}
