import type { ClassType, Field } from '../schema/model.js';
import type { Names } from '../schema/names.js';
import { storedFields } from './edits.js';

type MutationName = 'create' | 'update' | 'delete' | 'upsert' | 'createList' | 'Increment';

export function mutationNames(type: ClassType, names: Names): Record<MutationName, string> {
  return {
    ...names.of(type),
    upsert: names.later('field', `upsert${type.name}`),
    createList: names.later('field', `create${type.name}List`),
    Increment: names.later('type', `${type.name}Increment`),
  };
}

/** The SDL of a type's mutations and their inputs. */
export function mutationTypes(type: ClassType, names: Names): string {
  if (type.readOnly) return '';
  const { Input, Items, Where } = names.of(type);
  const { create, update, delete: remove, upsert, createList, Increment } = mutationNames(type, names);
  const stored = storedFields(type);
  const lists = stored.filter((field) => field.many);
  const numbers = stored.filter((field) => !field.many && field.kind === 'scalar' && field.scalar.totals);
  const lines = (fields: readonly Field[]): string =>
    fields
      .map((field) => {
        const item = field.kind === 'link' ? 'ID' : field.scalar.name;
        return `${field.name}: ${field.many ? `[${item}!]` : item}`;
      })
      .join(' ');
  const set = stored.length ? `, set: ${Input}` : '';
  const edits = `${lists.length ? `, add: ${Items}, remove: ${Items}` : ''}${numbers.length ? `, increment: ${Increment}` : ''}`;
  const editing = `
    "With \`where\` it gives CONFLICT, and changes nothing, unless the object meets that."
    ${update}(id: ID!${set}${edits}, where: ${Where}): ${type.name}
    "Updates the one object that meets \`where\`. If none does it creates one, with \`id\` if that is given."
    ${upsert}(where: ${Where}!, id: ID, set: ${Input}!): ${type.name}
    "Creates all of the objects, or none."
    ${createList}(objects: [${Input}!]!): [${type.name}!]`;
  return `
    ${stored.length ? `"A field that is left out stays as it is, and null clears it." input ${Input} { ${lines(stored)} }` : ''}
    ${lists.length ? `input ${Items} { ${lines(lists)} }` : ''}
    ${numbers.length ? `"What to add to each field's value." input ${Increment} { ${lines(numbers)} }` : ''}
    extend type Mutation {
      "Without \`id\` one is made up."
      ${create}(id: ID${set}): ${type.name}
      ${stored.length ? editing : ''}
      "Removes the object, its properties and the links to it. False if there was none."
      ${remove}(id: ID!, where: ${Where}): Boolean!
    }`;
}
