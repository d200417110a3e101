import { assignmentOf, expressionVariables, variablesOf, type Body, type Variable } from '../../logic/index.js';

/** Where the value of a variable comes from. */
export interface Origin {
  /** Variables of the body's atoms. */
  readonly sources: readonly Variable[];
  /** Whether an operator makes the value, as in `Y = X + 1`, so that it may be a term never seen before. */
  readonly computed: boolean;
}

/** The origin of every variable that the body binds. */
export function originsOf(body: Body): Map<Variable, Origin> {
  const bound = new Set(variablesOf(body.atoms));
  const origins = new Map<Variable, Origin>([...bound].map((own) => [own, { sources: [own], computed: false }]));
  for (let before = -1; before !== bound.size;) {
    before = bound.size;
    for (const condition of body.conditions) {
      const [variable, value] = assignmentOf(condition, bound) ?? [];
      if (variable === undefined || value === undefined) continue;
      const inputs = expressionVariables(value).map((input) => origins.get(input)!);
      bound.add(variable);
      origins.set(variable, {
        sources: [...new Set(inputs.flatMap((input) => input.sources))],
        computed: typeof value !== 'string' || inputs.some((input) => input.computed),
      });
    }
  }
  return origins;
}

/** A variable that the body computes, if there is one. */
export function computedVariable(body: Body): Variable | undefined {
  if (body.conditions.length === 0) return undefined;
  return [...originsOf(body)].find(([, origin]) => origin.computed)?.[0];
}
