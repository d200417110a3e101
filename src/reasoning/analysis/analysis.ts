import type { Rule } from '../../logic/index.js';
import { dependencyGraph } from './dependencies.js';
import { checkSafety } from './safety.js';
import { checkStratified } from './stratification.js';
import { componentIndexes, strongComponents } from './strong-components.js';
import { chaseVerdict, combineVerdicts, rewritingVerdict, type Verdict } from './termination.js';

/** Rules that can all trigger one another, or a rule alone. */
export interface Component {
  readonly rules: readonly Rule[];
  /** If not, one pass over its one rule is enough. */
  readonly recursive: boolean;
  /** The indexes of the earlier components that it reads or negates. */
  readonly dependsOn: readonly number[];
  readonly chase: Verdict;
  readonly rewriting: Verdict;
}

export interface Analysis {
  readonly rules: readonly Rule[];
  /**
   * Each comes after all that it reads or negates, so running each to its fixpoint, in this order, is a stratified
   * chase. All equality rules share one component, and every rule outside it comes later.
   */
  readonly components: readonly Component[];
  readonly chase: Verdict;
  readonly rewriting: Verdict;
}

/** Orders the rules and says which strategies end. An unsafe rule or a cycle through negation is a BAD_INPUT. */
export function analyse(rules: readonly Rule[]): Analysis {
  rules.forEach(checkSafety);
  const graph = dependencyGraph(rules);
  const groups = strongComponents(graph.dependsOn);
  const componentOf = componentIndexes(groups);
  checkStratified(graph, componentOf);

  const components = groups.map((members, index): Component => {
    const own = members.map((member) => rules[member]!);
    const needed = new Set(members.flatMap((member) => graph.dependsOn[member]!.map((other) => componentOf[other]!)));
    const recursive = needed.delete(index);
    return {
      rules: own,
      recursive,
      dependsOn: [...needed],
      chase: chaseVerdict(own, recursive),
      rewriting: rewritingVerdict(own, recursive),
    };
  });
  return summarise(rules, components);
}

/** The analysis of some of the rules. They hold all that they depend on, and so whole components. */
export function partOf(whole: Analysis, rules: readonly Rule[]): Analysis {
  const wanted = new Set(rules);
  const indexes = new Map<number, number>();
  const components: Component[] = [];
  whole.components.forEach((component, index) => {
    if (!wanted.has(component.rules[0]!)) return;
    indexes.set(index, components.length);
    components.push({ ...component, dependsOn: component.dependsOn.map((earlier) => indexes.get(earlier)!) });
  });
  return summarise(rules, components);
}

function summarise(rules: readonly Rule[], components: readonly Component[]): Analysis {
  return {
    rules,
    components,
    chase: combineVerdicts(components.map((component) => component.chase)),
    rewriting: combineVerdicts(components.map((component) => component.rewriting)),
  };
}
