import type { WritableClass, WriteOperation } from '../../../knowledge/policies/index.js';
import { storedFields } from './edits.js';
import { mutationNames } from './type-defs.js';
import type { Model } from '../schema/model.js';
import type { Names } from '../schema/names.js';

/** The types as write rights speak of them. */
export function writableClasses({ types }: Model, names: Names): WritableClass[] {
  return types.map((type) => {
    const { create, createList, update, upsert, delete: remove } = mutationNames(type, names);
    const mutations = new Map<string, WriteOperation[]>([
      [create, ['create']],
      [createList, ['create']],
      [update, ['update']],
      [upsert, ['create', 'update']],
      [remove, ['delete']],
    ]);
    const fields = storedFields(type).map((field) => {
      const { name, property, many, required } = field;
      return { name, ...property, many, required, target: field.kind === 'link' ? field.target.predicate : undefined };
    });
    return { type: type.predicate, fields, mutations };
  });
}
