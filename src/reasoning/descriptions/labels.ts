import { ANYTHING, typing, type Description, type Inclusion } from '../../logic/description.js';
import type { Term } from '../../logic/index.js';
import { Dependencies, type Dependency } from '../expansion/index.js';
import { absorb } from './absorption.js';
import { NOTHING_DIFFERS_FROM_ITSELF, SELF, agreementDependency, edge, keyDependency, labelled } from './path-atoms.js';

/** The label of every node. */
export const TOP: Term = '#top';

/**
 * A terminology as dependencies. Each description in negation normal form gets a unary predicate, its label,
 * and the tableau's rule for it becomes a dependency on that label. A class is its own label.
 */
export class Labels {
  readonly dependencies: Dependencies = new Dependencies([NOTHING_DIFFERS_FROM_ITSELF]);
  /** The labels of agreements and keys. A graph that holds none of them is a tree. */
  readonly tangling: Term[] = [];
  /** For each attribute, the labels that restrict what may point at their node through it. */
  readonly guards: Map<Term, Term[]> = new Map();
  private readonly byShape: Map<string, Term> = new Map();
  private readonly attributes: Set<Term> = new Set();

  include(inclusion: Inclusion): void {
    for (const { specific, general } of absorb(inclusion))
      this.dependencies.add({ body: [labelled(this.of(specific))], head: [labelled(this.of(general))] });
  }

  /** The label of the description, or of its negation. */
  of(description: Description, holds: boolean = true): Term {
    switch (description.kind) {
      case 'not':
        return this.of(description.of, !holds);
      case 'class':
        return holds ? description.name : this.outside(description.name);
      case 'and':
      case 'or': {
        const parts = [...new Set(description.parts.map((part) => this.of(part, holds)))];
        if (parts.length === 1) return parts[0]!;
        return (description.kind === 'and') === holds ? this.all(parts) : this.any(parts);
      }
      case 'typing':
        return this.forward(description.attribute, this.of(description.of, holds));
      case 'inverse': {
        const source = this.of(description.of, holds);
        return holds ? this.someSource(description.attribute, source) : this.everySource(description.attribute, source);
      }
      default:
        return this.tangle(description, holds);
    }
  }

  private outside(name: Term): Term {
    return this.define(['not', name], (label) => [{ body: [labelled(label), labelled(name)], alternatives: [] }]);
  }

  private all(parts: readonly Term[]): Term {
    if (parts.length === 0) return TOP;
    return this.define(['and', parts], (label) => [
      { body: [labelled(label)], head: parts.map((part) => labelled(part)) },
    ]);
  }

  private any(parts: readonly Term[]): Term {
    const alternatives = parts.map((part) => labelled(part));
    return this.define(['or', parts], (label) => [{ body: [labelled(label)], alternatives }]);
  }

  private forward(attribute: Term, target: Term): Term {
    const step = edge(this.functional(attribute), SELF, 'Y');
    return this.define(['typing', attribute, target], (label) => [
      { body: [labelled(label)], head: [step] },
      { body: [labelled(label), step], head: [labelled(target, 'Y')] },
    ]);
  }

  private someSource(attribute: Term, source: Term): Term {
    const head = [edge(this.functional(attribute), 'Y', SELF), labelled(source, 'Y')];
    return this.define(['some source', attribute, source], (label) => [{ body: [labelled(label)], head }]);
  }

  private everySource(attribute: Term, source: Term): Term {
    return this.define(['every source', attribute, source], (label) => {
      if (!this.guards.has(attribute)) this.guards.set(attribute, []);
      this.guards.get(attribute)!.push(label);
      // The tableau may have to ask for this attribute's value, so the label that asks is made now.
      this.forward(attribute, TOP);
      return [{ body: [labelled(label), edge(attribute, 'Y', SELF)], head: [labelled(source, 'Y')] }];
    });
  }

  private tangle(description: Extract<Description, { kind: 'agreement' | 'key' }>, holds: boolean): Term {
    return this.define([description, holds], (label) => {
      this.tangling.push(label);
      if (description.kind === 'agreement') {
        for (const attribute of [...description.left, ...description.right]) this.functional(attribute);
        return [agreementDependency(labelled(label), description, holds)];
      }
      for (const attribute of description.determined) this.functional(attribute);
      // A key compares values, so both its carrier and its rivals must have them in the graph.
      const head = description.paths.map((path) => labelled(this.of(typing(path, ANYTHING))));
      const valued = holds ? [label, description.among].map((owner) => ({ body: [labelled(owner)], head })) : [];
      return [keyDependency(labelled(label), description, holds), ...valued];
    });
  }

  private functional(attribute: Term): Term {
    if (this.attributes.has(attribute)) return attribute;
    this.attributes.add(attribute);
    this.dependencies.add({ body: [edge(attribute, SELF, 'Y'), edge(attribute, SELF, 'Z')], equalities: [['Y', 'Z']] });
    return attribute;
  }

  private define(shape: readonly unknown[], meaning: (label: Term) => Dependency[]): Term {
    const key = JSON.stringify(shape);
    const known = this.byShape.get(key);
    if (known !== undefined) return known;
    const label = `#${this.byShape.size}`;
    this.byShape.set(key, label);
    for (const dependency of meaning(label)) this.dependencies.add(dependency);
    return label;
  }
}
