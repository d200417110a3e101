import { Kind, type ASTNode, type EnumTypeDefinitionNode, type NameNode, type ObjectTypeDefinitionNode } from 'graphql';
import { parsePredicate } from '../../../formats/index.js';
import { badInput, type Limits, type Prefixes } from '../../../logic/index.js';
import type { ClassType, Field, Model } from './model.js';
import { isReservedTypeName } from './names.js';
import { languageOf, readField, type Vocabulary } from './read-field.js';
import { builtInScalars, type Scalar } from './scalars.js';
import { directivesOf, mistake, parseSdl, placeOf, readArgument } from './sdl-source.js';
import { SOURCE_SCALARS, mappedEnum } from './source-scalars.js';

export interface SchemaSource {
  readonly text: string;
  readonly file: string;
}

export interface SchemaOptions {
  readonly prefixes: Prefixes;
  readonly limits: Limits;
}

/** An editor wants these declared, so a schema may declare them. */
const OUR_DIRECTIVES: ReadonlySet<string> = new Set([
  'class',
  'property',
  'derived',
  'unique',
  'ordered',
  'caseless',
  'value',
  'subgraph',
  'shareable',
]);

/** Reads and checks the user's SDL. A mistake is BAD_INPUT with its place. */
export function readModel({ text, file }: SchemaSource, options: SchemaOptions): Model {
  const scalars = builtInScalars(options.prefixes);
  for (const scalar of SOURCE_SCALARS) scalars.set(scalar.name, scalar);
  const objects: ObjectTypeDefinitionNode[] = [];
  const enums: EnumTypeDefinitionNode[] = [];
  let sharesCore = true;
  for (const node of parseSdl(text, file).definitions) {
    if (node.kind === Kind.OBJECT_TYPE_DEFINITION) objects.push(node);
    else if (node.kind === Kind.ENUM_TYPE_DEFINITION) enums.push(node);
    else if (node.kind === Kind.SCHEMA_EXTENSION && !node.operationTypes?.length)
      sharesCore = directivesOf(node, { subgraph: { core: 'Boolean' } }).get('subgraph')?.args.core !== false;
    else if (node.kind === Kind.SCALAR_TYPE_DEFINITION && scalars.has(node.name.value)) continue;
    else if (node.kind === Kind.DIRECTIVE_DEFINITION && OUR_DIRECTIVES.has(node.name.value)) continue;
    else throw mistake(node, `A typed schema holds @class types and enums, and cannot use this ${kindInWords(node)}`);
  }
  requireDistinct([...objects, ...enums]);
  for (const node of [...objects, ...enums])
    if (isReservedTypeName(node.name.value)) throw mistake(node, `The type name "${node.name.value}" is reserved`);
  if (!objects.length) throw badInput('The schema has no @class type', { file, line: 1, column: 1 });
  for (const node of enums) scalars.set(node.name.value, enumOf(node));

  const declared = objects.map((node) => declareType(node, options.prefixes));
  const types = declared.map(({ type }) => type);
  const vocabulary: Vocabulary = { ...options, scalars, types: new Map(types.map((type) => [type.name, type])) };
  for (const { type, fields, language } of declared) {
    for (const node of type.node.fields ?? []) fields.set(node.name.value, readField(node, type, language, vocabulary));
    if (!fields.has('id')) throw mistake(type.node, `${type.name} needs the field "id: ID!"`);
  }
  return { types, enums, sharesCore };
}

/** Types refer to each other, so each is made first and gets its fields afterwards. */
function declareType(
  node: ObjectTypeDefinitionNode,
  prefixes: Prefixes,
): { type: ClassType; fields: Map<string, Field>; language: string | undefined } {
  const name = node.name.value;
  const directive = directivesOf(node, {
    class: { predicate: 'String!', language: 'String', idPrefix: 'String', readOnly: 'Boolean' },
  }).get('class');
  if (!directive) throw mistake(node, `${name} needs @class(predicate: "…") to say which objects it has`);
  if (node.interfaces?.length) throw mistake(node.interfaces[0]!, 'A typed schema cannot use interfaces');
  requireDistinct(node.fields ?? []);
  const predicate = readArgument(directive, 'predicate', (text) => parsePredicate(text, prefixes));
  const fields = new Map<string, Field>();
  const idPrefix =
    directive.args.idPrefix === undefined
      ? undefined
      : readArgument(directive, 'idPrefix', (text) => iriStart(text, prefixes));
  return {
    type: { name, predicate, idPrefix, fields, readOnly: directive.args.readOnly === true, node, place: placeOf(node) },
    fields,
    language: languageOf(directive),
  };
}

/** An IRI, which may start with a declared prefix. */
function iriStart(text: string, prefixes: Prefixes): string {
  const [, prefix = '', rest] = /^([^:]*):(.*)$/s.exec(text) ?? [];
  if (rest === undefined) throw badInput('expected the start of an IRI, such as shop:album/');
  return Object.hasOwn(prefixes, prefix) ? prefixes[prefix] + rest : text;
}

function enumOf(node: EnumTypeDefinitionNode): Scalar {
  if (!node.values?.length) throw mistake(node, `The enum ${node.name.value} has no values`);
  const isOrdered = directivesOf(node, { ordered: {} }).has('ordered');
  requireDistinct(node.values);
  const texts = new Map<string, string>();
  const seen = new Set<string>();
  for (const value of node.values) {
    const given = directivesOf(value, { deprecated: { reason: 'String' }, value: { text: 'String!' } }).get('value');
    const text = (given?.args.text as string | undefined) ?? value.name.value;
    if (seen.size === seen.add(text).size) throw mistake(value, `Two values of ${node.name.value} stand for "${text}"`);
    texts.set(value.name.value, text);
  }
  return mappedEnum(node.name.value, texts, isOrdered);
}

function requireDistinct(nodes: readonly { readonly name: NameNode }[]): void {
  const seen = new Set<string>();
  for (const { name } of nodes) {
    if (name.value.startsWith('__')) throw mistake(name, `GraphQL reserves names that start with "__"`);
    if (seen.has(name.value)) throw mistake(name, `"${name.value}" is defined twice`);
    seen.add(name.value);
  }
}

function kindInWords(node: ASTNode): string {
  return node.kind.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
}
