import type * as Sparql from 'sparqljs';
import {
  OPERATORS,
  XSD,
  badInput,
  call,
  isVariable,
  lexicalOf,
  textTerm,
  type Algebra,
  type Expression,
  type Operator,
  type Variable,
} from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';
import type { Context } from './context.js';
import { unsupported } from './token-guard.js';

const OPERATOR_BY_NAME: ReadonlyMap<string, Operator> = new Map<string, Operator>([
  ...OPERATORS.map((operator) => [operator, operator] as const),
  ['!', 'not'],
  ['sameterm', 'same'],
  ['isuri', 'isiri'],
]);
const CASTS = ['string', 'boolean', 'integer', 'int', 'long', 'decimal', 'double', 'float', 'date', 'dateTime'];
const COMPARISONS: readonly Operator[] = ['=', '!=', '<', '<=', '>', '>='];
/** The grammar checks the number of arguments, except for these. */
const ARITIES: Partial<Record<Operator, readonly number[]>> = { substr: [2, 3], regex: [2, 3], replace: [3, 4] };

/** An EXISTS or a random value, which the algebra works out into a variable before the expression that holds it. */
export type Test =
  | { readonly variable: Variable; readonly algebra: Algebra; readonly node: object }
  | { readonly variable: Variable; readonly random: 'rand' | 'struuid' };

export interface Translated {
  readonly expression: Expression;
  readonly tests: readonly Test[];
}

/** What the expressions of one SELECT share. */
export interface Clause {
  /** Gives the variable that stands for an aggregate. */
  onAggregate?(aggregate: Sparql.AggregateExpression): Variable;
  /** Tells rows apart, so that BNODE gives one node for one text within a row. */
  rowId?: Variable;
}

export function translateExpression(root: Sparql.Expression, context: Context, clause: Clause = {}): Translated {
  const tests: Test[] = [];

  function translate(node: Sparql.Expression, depth: number): Expression {
    if ('termType' in node) return context.term(node);
    const place = context.placeOf(node);
    if (depth > context.limits.maxNesting) throw tooDeep(context.limits.maxNesting, context.placeOf(root));
    const inner = (arg: Sparql.Expression): Expression => translate(arg, depth + 1);
    switch ((node as Sparql.OperationExpression).type as string) {
      case 'aggregate':
        if (clause.onAggregate) return clause.onAggregate(node as Sparql.AggregateExpression);
        throw badInput('An aggregate can only stand in SELECT, HAVING or ORDER BY, and not in another.', place);
      case 'functionCall':
        return cast(node as Sparql.FunctionCallExpression, inner, context);
      default:
        return operation(node as Sparql.OperationExpression, inner);
    }
  }

  function drawn(random: 'rand' | 'struuid', variable: Variable = context.fresh()): Variable {
    context.isVolatile = true;
    tests.push({ variable, random });
    return variable;
  }

  function operation(node: Sparql.OperationExpression, inner: (arg: Sparql.Expression) => Expression): Expression {
    const name = node.operator.toLowerCase();
    const args = node.args as Sparql.Expression[];
    switch (name) {
      case 'exists':
      case 'notexists': {
        const [pattern] = node.args as [Sparql.Pattern];
        const variable = context.fresh();
        tests.push({ variable, algebra: context.group([pattern]), node });
        return name === 'exists' ? variable : call('not', variable);
      }
      case '&&':
      case '||':
        return { operator: name === '&&' ? 'and' : 'or', args: chained(node).map(inner) };
      case 'in':
      case 'notin': {
        const test: Expression = { operator: 'in', args: args.flat().map(inner) };
        return name === 'in' ? test : call('not', test);
      }
      case 'uminus':
      case 'uplus':
        return call(name === 'uplus' ? '+' : '-', '0', inner(args[0]!));
      case 'now':
        return context.now();
      case 'rand':
      case 'struuid':
        return drawn(name);
      case 'uuid':
        return call('iri', call('concat', textTerm('urn:uuid:'), drawn('struuid')));
      case 'bnode':
        if (!args.length) return call('bnode', drawn('struuid'));
        return call(
          'bnode',
          call('concat', drawn('struuid', (clause.rowId ??= context.fresh())), plainText(inner(args[0]!))),
        );
      case 'iri':
      case 'uri':
        return call('iri', inner(args[0]!), ...(context.base === undefined ? [] : [textTerm(context.base)]));
    }
    const operator = OPERATOR_BY_NAME.get(name);
    if (!operator) throw unsupported(`The function ${name.toUpperCase()}`, '', context.placeOf(node));
    const arities = ARITIES[operator];
    if (arities && !arities.includes(args.length))
      throw badInput(`${name.toUpperCase()} takes ${arities.join(' or ')} arguments.`, context.placeOf(node));
    const operands = args.map(inner);
    const mayMixDates = COMPARISONS.includes(operator) && operands.every(mayBeDate);
    return mayMixDates ? call('compare', ...operands, textTerm(operator)) : { operator, args: operands };
  }

  return { expression: translate(root, 0), tests };
}

/** No value for text with a language, which CONCAT would take. */
function plainText(text: Expression): Expression {
  return call('strdt', text, `<${XSD}string>`);
}

function mayBeDate(expression: Expression): boolean {
  if (typeof expression === 'string') return isVariable(expression) || expression.includes(`^^<${XSD}date`);
  if (expression.operator === 'cast') return (expression.args[1] as string).startsWith(`<${XSD}date`);
  return ['if', 'coalesce', 'strdt'].includes(expression.operator);
}

/** A filter's condition, with the plain comparison that each `compare` implies, since stores and joins know only those. */
export function withImplied(condition: Expression): Expression {
  if (typeof condition === 'string') return condition;
  if (condition.operator === 'and') return { operator: 'and', args: condition.args.map(withImplied) };
  const [a, b, symbol] = condition.args as [Expression, Expression, string];
  if (condition.operator !== 'compare' || lexicalOf(symbol) === '!=') return condition;
  return call('and', call(lexicalOf(symbol) as Operator, a, b), condition);
}

/** The operands of `a || b || c`, which the parser nests to the left. */
function chained(node: Sparql.OperationExpression): Sparql.Expression[] {
  const operands: unknown[] = [];
  let left = node;
  for (; left.operator === node.operator; left = left.args[0] as Sparql.OperationExpression)
    operands.push(left.args[1]);
  return [left, ...operands.reverse()] as Sparql.Expression[];
}

function cast(
  node: Sparql.FunctionCallExpression,
  inner: (arg: Sparql.Expression) => Expression,
  context: Context,
): Expression {
  const name = context.term(node.function as Sparql.IriTerm);
  if (!CASTS.some((type) => name === `<${XSD}${type}>`))
    throw unsupported(`The function ${name}`, '', context.placeOf(node));
  if (node.args.length !== 1 || node.distinct) throw badInput('A cast takes one argument.', context.placeOf(node));
  return call('cast', inner(node.args[0]!), name);
}
