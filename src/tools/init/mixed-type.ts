import type { Field, ObjectType, Survey } from './mapping.js';
import { decapitalise } from './words.js';

/** The type for the values of a link that are of several types. Its fields are yet to be added. */
export function mixedType(members: readonly ObjectType[], role: string, store: string, { names }: Survey): ObjectType {
  const origin = `Mixture of ${members.map(({ predicate }) => predicate).join(', ')}`;
  const name = names.type(
    origin,
    members.length > 3 ? role : members.map((type) => type.name).join(' or '),
    store,
    'any',
  );
  const description = `One of ${members.map((type) => type.name).join(', ')}.`;
  const predicate = names.predicates.takeFor(origin, decapitalise(name));
  return { name, predicate, description, untagged: members.every((type) => type.untagged), fields: [], members };
}

/** For each field that all the members have alike, that of each. */
export function commonFields([first, ...others]: readonly ObjectType[]): Field[][] {
  return first!.fields.flatMap((field) => {
    const isAlike = ({ name, value, count, isList }: Field): boolean =>
      name === field.name && value === field.value && count === field.count && isList === field.isList;
    const alike = others.flatMap((type) => type.fields.filter(isAlike));
    return alike.length === others.length ? [[field, ...alike]] : [];
  });
}
