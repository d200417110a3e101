import type * as Sparql from 'sparqljs';
import {
  XSD,
  badInput,
  fromAbsoluteIri,
  iriOf,
  languageTerm,
  typedTerm,
  variableTerm,
  type Algebra,
  type BeringError,
  type Limits,
  type Place,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { NO_BASE, type Syntax } from './syntax.js';
import { tooLarge, unsupported } from './token-guard.js';

/** What the translation of one query shares. Patterns, expressions and sub-selects reach each other through it. */
export abstract class Context {
  /** The hidden variables that tell an EXISTS whether another variable is bound. */
  readonly boundFlags = new Set<Variable>();
  /** Whether the query reads the clock or draws random values. */
  isVolatile = false;
  /** A mistake by the standard that has an obvious meaning. Only /sparql refuses it. */
  breach: BeringError | undefined;
  private readonly blocks = new Map<string, object>();
  private readonly asked = new Date();
  private hidden = 0;
  private atoms = 0;

  constructor(
    private readonly syntax: Syntax,
    readonly params: ReadonlyMap<Variable, Term>,
    readonly limits: Limits,
  ) {}

  abstract group(patterns: readonly Sparql.Pattern[]): Algebra;
  abstract subSelect(query: Sparql.SelectQuery): Algebra;

  placeOf(node: object): Place {
    return this.syntax.placeOf(node);
  }

  /** The query's BASE, if it has one. */
  get base(): string | undefined {
    return this.syntax.base;
  }

  /** One moment for the whole query. As a constant it goes down to the stores like any other. */
  now(): Term {
    this.isVolatile = true;
    return typedTerm(this.asked.toISOString(), `${XSD}dateTime`);
  }

  fresh(): Variable {
    return variableTerm(`#${++this.hidden}`);
  }

  countAtoms(count: number, node: object): void {
    const most = this.limits.maxQueryAtoms;
    if ((this.atoms += count) > most) throw tooLarge('atoms', most, this.placeOf(node));
  }

  /** Notes the labelled blank nodes of a basic pattern. `block` is the same for patterns that only filters part. */
  noteLabels(pattern: Sparql.BgpPattern, block: object): void {
    for (const node of pattern.triples.flatMap(({ subject, object }) => [subject, object])) {
      if (node.termType !== 'BlankNode') continue;
      if ((this.blocks.get(node.value) ?? block) === block) this.blocks.set(node.value, block);
      else {
        const message = `The blank node _:${node.value.slice(2)} stands in two basic patterns. Use a variable for it.`;
        this.breach ??= badInput(message, this.placeOf(pattern));
      }
    }
  }

  /** A parameter gives its value, and a blank node a variable that no result shows. */
  term(node: Sparql.Term): Term {
    switch (node.termType) {
      case 'Variable':
        return this.params.get(variableTerm(node.value)) ?? variableTerm(node.value);
      case 'BlankNode':
        return variableTerm(`#${node.value}`);
      case 'NamedNode':
        // The library leaves the escapes of a prefixed name in.
        return fromAbsoluteIri(
          node.value.slice(node.value.startsWith(NO_BASE) ? NO_BASE.length : 0).replaceAll('\\', ''),
        );
      case 'Literal':
        if (node.language) return languageTerm(node.value, node.language);
        return typedTerm(node.value, iriOf(this.term(node.datatype)));
      default:
        throw unsupported('RDF-star', '', this.placeOf(node));
    }
  }

  /** The variable after AS, which must be new. */
  target(node: Sparql.VariableTerm, taken: readonly Variable[]): Variable {
    const variable = variableTerm(node.value);
    if (!this.params.has(variable) && !taken.includes(variable)) return variable;
    const reason = this.params.has(variable) ? 'is given as a parameter' : 'already has a value here';
    throw badInput(`?${node.value} ${reason}, so AS cannot set it.`, this.placeOf(node));
  }
}
