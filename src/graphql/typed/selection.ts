import {
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  Kind,
  getArgumentValues,
  getDirectiveValues,
  visit,
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type SelectionNode,
} from 'graphql';
import type { Input } from './model.js';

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
    const { fragments, variableValues } = this.request;
    const byKey = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    const collect = (node: SelectionNode): void => {
      if (getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if === true) return;
      if (getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if === false) return;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (byKey.has(key)) byKey.get(key)!.push(node);
        else if (node.name.value !== '__typename') byKey.set(key, [node]);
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

interface Planned<Plan> {
  readonly nodes: readonly FieldNode[];
  readonly variables: readonly string[];
  readonly values: string;
  readonly plan: Plan;
}

/** Plans what lies below a root field once for each document, and again only when a variable that is used there changes. */
export function planner<Plan>(make: (selected: Selected) => Plan): (info: GraphQLResolveInfo) => Plan {
  const cache = new WeakMap<FieldNode, Planned<Plan>>();
  return ({ fieldNodes: nodes, parentType, schema, fragments, variableValues }: GraphQLResolveInfo): Plan => {
    let known = cache.get(nodes[0]!);
    // A field in a fragment can be merged with different others by two operations of one document.
    if (known && (known.nodes.length !== nodes.length || known.nodes.some((node, i) => node !== nodes[i])))
      known = undefined;
    const variables = known?.variables ?? variablesBelow(nodes, fragments);
    const given = variables.filter((name) => name in variableValues).map((name) => [name, variableValues[name]]);
    const values = given.length ? JSON.stringify(given) : '';
    if (known?.values === values) return known.plan;
    const request = { schema, fragments, variableValues: Object.fromEntries(given) as Input };
    const plan = make(new Selected(nodes, parentType.name, request));
    cache.set(nodes[0]!, { nodes, variables, values, plan });
    return plan;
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
