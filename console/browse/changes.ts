import type { Client } from '../api/client.js';
import type { Field, Type } from '../api/types.js';

/** New values for some fields. Null clears one. */
export type Values = ReadonlyMap<Field, unknown>;

/** Creates an object, or changes one. Gives its id. */
export async function changeObject(
  client: Client,
  mutation: Type['create'],
  id: string | undefined,
  argument: 'set' | 'add' | 'remove',
  values: Values,
): Promise<string> {
  const variables = [...values].map(([field, value], i) => {
    const item = field.isLink ? 'ID' : field.type;
    return { name: `v${i}`, field, value, type: field.many ? `[${item}!]` : item };
  });
  const declared = [
    ...(id === undefined ? [] : ['$id: ID!']),
    ...variables.map(({ name, type }) => `$${name}: ${type}`),
  ];
  const given = [
    ...(id === undefined ? [] : ['id: $id']),
    ...(values.size
      ? [`${argument}: { ${variables.map(({ name, field }) => `${field.name}: $${name}`).join(', ')} }`]
      : []),
  ];
  const list = (items: readonly string[]): string => (items.length ? `(${items.join(', ')})` : '');
  const { saved } = await client.mutate<{ saved: { id: string } }>(
    `mutation ${list(declared)} { saved: ${mutation}${list(given)} { id } }`,
    { id, ...Object.fromEntries(variables.map(({ name, value }) => [name, value])) },
  );
  return saved.id;
}

export async function deleteObject(client: Client, type: Type, id: string): Promise<void> {
  await client.mutate(`mutation ($id: ID!) { ${type.delete}(id: $id) }`, { id });
}
