import {
  bodyOf,
  boundVariables,
  expressionVariables,
  hasCode,
  isInvented,
  predicateOf,
  variablesOf,
  type Match,
  type Variable,
} from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import {
  AtomStep,
  absentStep,
  assignStep,
  backtrack,
  nativeStep,
  onTrial,
  testStep,
  thinningStep,
  type Step,
  type StepContext,
} from '../backtrack/index.js';
import { keepRows, project, type Batch } from '../batch.js';
import { searchStep } from '../csp/index.js';
import { bindStep, type Plan, type PlanStep } from '../planner/index.js';
import { shapeOfBody } from '../prepared/shape.js';
import { readersOf } from '../relation.js';
import type { Operator, Run } from '../run.js';
import { distinctRows } from './distinct.js';

/** Plans the body for the variables that the keys bind, and runs the plan's steps by the one backtrack. */
export function matchOperator(match: Match, run: Run): Operator {
  const { body, variables } = match;
  const hasLocals = [...boundVariables(body)].some((variable) => !variables.includes(variable));
  // A step outlives one batch of keys, because it may hold a table that it has read.
  const built = new Map<Plan, Step[]>();
  const shape = shapeOfBody(body);
  return async function* (keys: Batch, hint?: number): AsyncIterable<Batch> {
    if (!keys.size || body.atoms.some((atom) => !readersOf(predicateOf(atom), run.sources).length)) return;
    const onlyAsks = variables.length === keys.variables.length;
    const wanted = onlyAsks && keys.size === 1 && hasLocals ? 1 : hint;
    const partial = wanted !== undefined;
    const choice = run.plans.choose(
      { shape, given: keys.variables, keys: keys.size, method: run.method, partial },
      run.sources,
    );
    const context = {
      run,
      incoming: keys.variables,
      needed: new Set(variables),
      conditions: body.conditions,
      mayStopEarly: partial,
    };
    let plan = choice.best;
    const search = (pace: Deadline): AsyncIterable<Batch> => {
      if (!built.has(plan))
        built.set(
          plan,
          buildSteps(
            plan.steps.map((step) => bindStep(step, shape.values)),
            context,
          ),
        );
      for (const step of built.get(plan)!) step.start?.();
      return backtrack(built.get(plan)!, keys, wanted, pace);
    };
    let since = performance.now();
    const rescue = choice.rescueFor(plan);
    const instead = (): AsyncIterable<Batch> => {
      run.report.step(`${plan.method} overran its estimate, so ${rescue!.plan.method} took over`);
      choice.overran(plan, (performance.now() - since) * 1000);
      [plan, since] = [rescue!.plan, performance.now()];
      return search(run.deadline);
    };
    const found = rescue
      ? onTrial(search, instead, { allowedMs: rescue.afterMs, wanted, deadline: run.deadline })
      : search(run.deadline);
    const batches = projected(found, variables, run);
    let rows = 0;
    let elapsed = 0;
    for await (const batch of hasLocals ? distinctRows(batches, run) : batches) {
      elapsed += performance.now() - since;
      yield batch;
      if (onlyAsks && (rows += batch.size) === keys.size) return;
      since = performance.now();
    }
    const surprises = built
      .get(plan)!
      .flatMap((step) => (step instanceof AtomStep ? [step.surprise()] : []))
      .filter((surprise) => surprise !== undefined);
    if (body.atoms.length > 1)
      choice.learn(plan, (elapsed + performance.now() - since) * 1000, new Map(surprises), run.sources);
  };
}

async function* projected(
  batches: AsyncIterable<Batch>,
  variables: readonly Variable[],
  run: Run,
): AsyncIterable<Batch> {
  for await (const batch of batches) {
    const rows = project(batch, variables);
    yield run.hideInvented ? keepRows(rows, (row) => !rows.columns.some((column) => isInvented(column[row]!))) : rows;
  }
}

/** `whole` tells what comes into the first step and what is needed after the last. */
function buildSteps(plans: readonly PlanStep[], whole: StepContext): Step[] {
  const steps: Step[] = [];
  let { incoming } = whole;
  plans.forEach((plan, i) => {
    const later = plans.slice(i + 1);
    const needed = new Set([...whole.needed, ...later.flatMap(variablesUsed)]);
    steps.push(buildStep(plan, { ...whole, incoming, needed }));
    const all = [...new Set([...incoming, ...(plan.kind === 'absent' ? [] : variablesUsed(plan))])];
    incoming = all.filter((variable) => needed.has(variable));
    if (incoming.length < all.length && later.some((step) => step.kind !== 'test' && step.kind !== 'assign'))
      steps.push(thinningStep(incoming));
  });
  return steps;
}

function buildStep(plan: PlanStep, context: StepContext): Step {
  const { run, incoming } = context;
  switch (plan.kind) {
    case 'atom':
      return new AtomStep(plan, context);
    case 'native':
      return nativeStep(plan, context, () => buildSteps(plan.fallback, context));
    case 'search':
      return searchStep(plan, context);
    case 'test':
      return testStep(plan.condition, run);
    case 'assign':
      return assignStep(plan.variable, plan.options, run);
    case 'absent': {
      const shared = variablesOf(plan.atoms).filter((variable) => incoming.includes(variable));
      const matches = matchOperator(
        { kind: 'match', variables: shared, body: bodyOf(plan.atoms) },
        { ...run, hideInvented: false },
      );
      return absentStep(plan.atoms, shared, matches, run);
    }
  }
}

function variablesUsed(plan: PlanStep): Variable[] {
  switch (plan.kind) {
    case 'atom':
      return variablesOf([plan.atom]);
    case 'test':
      return expressionVariables(plan.condition);
    case 'assign':
      return [plan.variable, ...plan.options.flatMap(expressionVariables)];
    default:
      return variablesOf(plan.atoms);
  }
}

/** What the planner expects of a match that is given no keys. */
export function estimateRows({ body }: Match, run: Run): number {
  try {
    return run.plans.choose(
      { shape: shapeOfBody(body), given: [], keys: 1, method: run.method, partial: false },
      run.sources,
    ).best.rows;
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) return Infinity;
    throw error;
  }
}
