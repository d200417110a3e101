import { Kind, parse, validate, visit, type ASTNode, type DocumentNode, type GraphQLSchema } from 'graphql';
import type { Summary } from '../../knowledge/dashboards/index.js';
import type { TypeInfo } from '../type-info.js';

// A tile over a hidden field would show a zero as if it were true, and its title may tell what is hidden.

export function seesSummary({ type, of, by, filters }: Summary, types: readonly TypeInfo[]): boolean {
  const leadsOn = (from: string, [name, ...rest]: readonly string[]): boolean => {
    const field = types.find((one) => one.name === from)?.fields.find((one) => one.name === name);
    return field !== undefined && (!rest.length || leadsOn(field.type, rest));
  };
  return [['id'], of, by, ...filters.map(({ path }) => path)].every((path) => !path || leadsOn(type, path));
}

/** Whether the text is a GraphQL query of typed fields, none of them hidden. A core field could name any predicate. */
export function seesTypedQuery(text: string, types: readonly TypeInfo[], schema: GraphQLSchema): boolean {
  let document: DocumentNode;
  try {
    document = parse(text);
    if (validate(schema, document).length) return false;
  } catch {
    return false;
  }
  const named = (name: string): TypeInfo | undefined => types.find((type) => type.name === name);
  // The type whose fields may be named at each depth. A generated name, such as `nodes` or `sum`, stays in its type.
  const open: (TypeInfo | undefined)[] = [];
  let seesAll = true;
  function enter(node: ASTNode): void {
    let type = open.at(-1);
    if (node.kind === Kind.FRAGMENT_DEFINITION) type = named(node.typeCondition.name.value);
    if (node.kind === Kind.FIELD || node.kind === Kind.OBJECT_FIELD) {
      const name = node.name.value;
      const isField = (field: string): boolean => name === field || name === `${field}Aggregate`;
      const link = type?.fields.find((field) => field.isLink && isField(field.name));
      if (type?.hidden.some(isField)) type = undefined;
      else if (link) type = named(link.type);
      else type ??= types.find(({ lookup, list, aggregate }) => [lookup, list, aggregate].includes(name));
      seesAll &&= type !== undefined;
    }
    open.push(type);
  }
  visit(document, { enter, leave: () => void open.pop() });
  return seesAll;
}
