import {
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  Kind,
  getArgumentValues,
  getDirectiveValues,
  print,
  visit,
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type OperationDefinitionNode,
  type SelectionNode,
} from 'graphql';
import type { Input } from '../schema/model.js';

type Request = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'variableValues'>;

/** One field of the reply, as the document asks for it. */
export class Selected {
  constructor(
    private readonly nodes: readonly FieldNode[],
    private readonly parentType: string,
    private readonly request: Request,
  ) {}

  get name(): string {
    return this.nodes[0]!.name.value;
  }

  /** Its key in the reply. */
  get key(): string {
    return this.nodes[0]!.alias?.value ?? this.name;
  }

  args(): Input {
    const parent = this.request.schema.getType(this.parentType) as GraphQLObjectType;
    return getArgumentValues(parent.getFields()[this.name]!, this.nodes[0]!, this.request.variableValues);
  }

  /** The fields asked of an object of this type, with fragments spread, equal keys merged and `__typename` left out. */
  fields(typeName: string): Selected[] {
    return this.fieldsWithTypename(typeName).filter(({ name }) => name !== '__typename');
  }

  fieldsWithTypename(typeName: string): Selected[] {
    const { fragments, variableValues } = this.request;
    const byKey = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    const collect = (node: SelectionNode): void => {
      if (getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if === true) return;
      if (getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if === false) return;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (byKey.has(key)) byKey.get(key)!.push(node);
        else byKey.set(key, [node]);
        return;
      }
      if (node.kind === Kind.FRAGMENT_SPREAD && spread.size === spread.add(node.name.value).size) return;
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments[node.name.value]!;
      const condition = fragment.typeCondition?.name.value ?? typeName;
      if (condition === typeName || condition === '_Entity') fragment.selectionSet.selections.forEach(collect);
    };
    for (const node of this.nodes) node.selectionSet?.selections.forEach(collect);
    return [...byKey.values()].map((nodes) => new Selected(nodes, typeName, this.request));
  }
}

/** What is asked below a root field, and its plan for the last values of the variables that it uses. */
interface Below<Plan> {
  readonly variables: readonly string[];
  values?: string;
  plan?: Plan;
}

/**
 * Plans what lies below a root field once for each operation, and again only when a variable that is used there changes.
 * Fields that ask the same under different aliases get the same plan.
 */
export function planner<Plan>(make: (selected: Selected) => Plan): (info: GraphQLResolveInfo) => Plan {
  const byOperation = new WeakMap<OperationDefinitionNode, Map<string, Below<Plan>>>();
  const texts = new WeakMap<FieldNode, string>();
  const textOf = (node: FieldNode): string => texts.get(node) ?? texts.set(node, print(node.selectionSet!)).get(node)!;
  return ({
    fieldNodes: nodes,
    operation,
    parentType,
    schema,
    fragments,
    variableValues,
  }: GraphQLResolveInfo): Plan => {
    const known = byOperation.get(operation) ?? byOperation.set(operation, new Map()).get(operation)!;
    const text = nodes.length === 1 ? textOf(nodes[0]!) : nodes.map(textOf).join();
    const below = known.get(text) ?? known.set(text, { variables: variablesBelow(nodes, fragments) }).get(text)!;
    const given = below.variables
      .filter((name) => Object.hasOwn(variableValues, name))
      .map((name) => [name, variableValues[name]]);
    const values = given.length ? JSON.stringify(given) : '';
    if (below.values !== values) {
      const request = { schema, fragments, variableValues: Object.fromEntries(given) as Input };
      below.plan = make(new Selected(nodes, parentType.name, request));
      below.values = values;
    }
    return below.plan!;
  };
}

function variablesBelow(nodes: readonly FieldNode[], fragments: Request['fragments']): string[] {
  const names = new Set<string>();
  const sets = new Set(nodes.flatMap((node) => node.selectionSet ?? []));
  for (const set of sets) {
    visit(set, {
      Variable: (node): void => void names.add(node.name.value),
      FragmentSpread: (node): void => void sets.add(fragments[node.name.value]!.selectionSet),
    });
  }
  return [...names];
}
