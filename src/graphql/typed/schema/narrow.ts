import { Kind, print, visit, type FieldDefinitionNode, type TypeNode } from 'graphql';
import { allAtoms, predicateOf } from '../../../logic/index.js';
import type { RoleView } from '../../module.js';
import { relationsOf, type Model } from './model.js';
import type { SchemaSource } from './read-model.js';
import { parseSdl } from './sdl-source.js';

/**
 * The user's SDL as it holds for a role. A field that may be empty for it is nullable, so that one hidden value does not
 * take the whole reply with it. Gives the very text if nothing changes, and undefined if no type is left.
 */
export function narrowSdl({ text, file }: SchemaSource, { types }: Model, view: RoleView): string | undefined {
  const goneTypes = new Set(types.filter((type) => view.prunes && !view.sees(type.predicate)).map(({ name }) => name));
  const [gone, loosened] = [new Set<string>(), new Set<string>()];
  for (const type of types) {
    // An interface cannot promise more than the types that have it.
    const owners = [type.name, ...(type.node.interfaces ?? []).map(({ name }) => name.value)];
    for (const field of goneTypes.has(type.name) ? [] : relationsOf(type)) {
      const read = allAtoms(field.body).map(predicateOf);
      const isHidden = !read.every(({ name }) => view.sees(name));
      const mayBeEmpty = isHidden || !field.property || read.some((predicate) => view.seesPartOf(predicate));
      const changed =
        isHidden && view.prunes ? gone : mayBeEmpty && field.required && !field.many ? loosened : undefined;
      for (const owner of owners) changed?.add(`${owner}.${field.name}`);
    }
  }
  if (goneTypes.size === types.length) return undefined;
  if (!goneTypes.size && !gone.size && !loosened.size) return text;

  const used = new Set<string>();
  const narrowed = (owner: string, fields: readonly FieldDefinitionNode[] = []): FieldDefinitionNode[] =>
    fields.flatMap((field) => {
      const label = `${owner}.${field.name.value}`;
      if (gone.has(label) || goneTypes.has(namedIn(field.type))) return [];
      for (const { type } of [field, ...(field.arguments ?? [])]) used.add(namedIn(type));
      return loosened.has(label) && field.type.kind === Kind.NON_NULL_TYPE
        ? { ...field, type: field.type.type }
        : field;
    });
  const document = visit(parseSdl(text, file), {
    ObjectTypeDefinition: (node) =>
      goneTypes.has(node.name.value) ? null : { ...node, fields: narrowed(node.name.value, node.fields) },
    InterfaceTypeDefinition: (node) => ({ ...node, fields: narrowed(node.name.value, node.fields) }),
    UnionTypeDefinition: (node) => ({ ...node, types: node.types?.filter(({ name }) => !goneTypes.has(name.value)) }),
  });
  return print(
    visit(document, { EnumTypeDefinition: ({ name }) => (!view.prunes || used.has(name.value) ? undefined : null) }),
  );
}

function namedIn(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : namedIn(type.type);
}
