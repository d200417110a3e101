import type { Algebra, Match } from './algebra.js';
import type { Atom } from './atom.js';
import { allAtoms, bodyOf } from './body.js';
import type { Variable } from './term.js';

/** A leaf that reads nothing: its rows are the keys that it is run with. */
export function givenKeys(variable: Variable): Match {
  return { kind: 'match', variables: [variable], body: bodyOf([]) };
}

export function isGivenKeys(node: Algebra): boolean {
  if (node.kind !== 'match' || node.variables.length !== 1) return false;
  return node.body.atoms.length + node.body.negated.length + node.body.conditions.length === 0;
}

export function childrenOf(node: Algebra): readonly Algebra[] {
  switch (node.kind) {
    case 'match':
    case 'values':
      return [];
    case 'join':
    case 'union':
      return node.inputs;
    case 'optional':
      return [node.input, node.optional];
    case 'exists':
      return [node.input, node.test];
    case 'path':
      return [node.input, node.step];
    case 'lookup':
      return [node.input, ...node.fields.map((field) => field.source)];
    default:
      return [node.input];
  }
}

export function mapChildren(node: Algebra, change: (child: Algebra) => Algebra): Algebra {
  switch (node.kind) {
    case 'match':
    case 'values':
      return node;
    case 'join':
    case 'union':
      return { ...node, inputs: node.inputs.map((input) => change(input)) };
    case 'optional':
      return { ...node, input: change(node.input), optional: change(node.optional) };
    case 'exists':
      return { ...node, input: change(node.input), test: change(node.test) };
    case 'path':
      return { ...node, input: change(node.input), step: change(node.step) };
    case 'lookup':
      return {
        ...node,
        input: change(node.input),
        fields: node.fields.map((field) => ({ ...field, source: change(field.source) })),
      };
    default:
      return { ...node, input: change(node.input) };
  }
}

export function matchesOf(node: Algebra): Match[] {
  return node.kind === 'match' ? [node] : childrenOf(node).flatMap(matchesOf);
}

export function mapMatches(node: Algebra, change: (match: Match) => Algebra): Algebra {
  return node.kind === 'match' ? change(node) : mapChildren(node, (child) => mapMatches(child, change));
}

/** Every atom that the tree reads, negated ones included. */
export function atomsOf(node: Algebra): Atom[] {
  return matchesOf(node).flatMap((match) => allAtoms(match.body));
}

/** The variables that the node's rows may bind. */
export function visibleVariables(node: Algebra): readonly Variable[] {
  switch (node.kind) {
    case 'match':
    case 'values':
    case 'project':
      return node.variables;
    case 'extend':
    case 'exists':
      return [...new Set([...visibleVariables(node.input), node.variable])];
    case 'path':
      return [...new Set([...visibleVariables(node.input), node.from, node.to])];
    case 'lookup':
      return [...visibleVariables(node.input), ...node.fields.map((field) => field.variable)];
    case 'group':
      return [...node.keys, ...node.aggregates.map((aggregate) => aggregate.variable)];
    default:
      return [...new Set(childrenOf(node).flatMap(visibleVariables))];
  }
}

/** The variables that every row of the node binds. */
export function certainVariables(node: Algebra): readonly Variable[] {
  switch (node.kind) {
    case 'match':
      return node.variables;
    case 'values':
      return node.variables.filter((_, column) => node.rows.every((row) => row[column] !== null));
    case 'join':
      return [...new Set(node.inputs.flatMap(certainVariables))];
    case 'path':
      return [...new Set([...certainVariables(node.input), node.from, node.to])];
    case 'union': {
      const [first = [], ...others] = node.inputs.map(certainVariables);
      return first.filter((variable) => others.every((other) => other.includes(variable)));
    }
    case 'project':
    case 'group': {
      const kept = node.kind === 'project' ? node.variables : node.keys;
      return certainVariables(node.input).filter((variable) => kept.includes(variable));
    }
    default:
      return certainVariables(node.input);
  }
}
