import { parseDescription } from '../formats/descriptions/index.js';
import { parseDlgpQuery, parsePredicate, writeStatement } from '../formats/index.js';
import type { Federation } from '../federation/index.js';
import { classesOf, type Description, type Terminology } from '../logic/description.js';
import {
  allAtoms,
  badInput,
  bodyOf,
  limitExceeded,
  makeAtom,
  predicateOf,
  type Atom,
  type Query,
} from '../logic/index.js';
import {
  classHierarchy,
  contained,
  satisfiable,
  subsumes,
  terminologyOfTheory,
  type ClassEntry,
  type Proof,
  type Verdict,
} from '../reasoning/index.js';
import { answer, hasAnswer, type Answers, type AskOptions } from './answers.js';
import { readAtom, type AtomInput } from './atom-input.js';
import type { KnowledgeOptions } from './options.js';
import type { PageRequest } from './paging/index.js';
import { proveRow } from './proofs.js';
import { readTerm, within, type Params, type Questions } from './questions.js';
import { newOutcome, type Outcome, type Reading } from './reading.js';
import { checkStated, enumerateStated, type AtomPage, type Pattern } from './stated.js';
import { unknownPredicate } from './unknown-predicates.js';
import { listViolations, type ViolationInfo } from './violations.js';

export interface PatternInput extends PageRequest {
  readonly predicate: string;
  /** Null stands for any term. */
  readonly pattern: readonly (AtomInput['terms'][number] | null)[];
}

/** Lends a reading for one piece of work. */
export type Lender = <T>(work: (reading: Reading) => Promise<T>) => Promise<T>;

/** All that can be asked. Queries and terms come as text. */
export class Enquiry {
  constructor(
    readonly federation: Federation,
    protected readonly options: KnowledgeOptions,
    protected readonly questions: Questions,
    private readonly lend: Lender,
  ) {}

  /** Answers a DLGP or SPARQL query. */
  ask(query: string, options: AskOptions = {}): Promise<Answers> {
    return this.lend((reading) => {
      const question = this.questions.compile(query, options.params);
      const outcome = newOutcome();
      reading.outcomes.push(outcome);
      this.warnOfUnknown(question.atoms, reading, outcome);
      return answer(question, options, reading, outcome, this.lend);
    });
  }

  /** Whether the query has an answer. It throws, and never says no, if a budget ran out first. */
  entails(query: string, params?: Params | null): Promise<boolean> {
    return this.lend((reading) => {
      const question = this.questions.compile(query, params);
      this.warnOfUnknown(question.atoms, reading, reading);
      return hasAnswer(question, reading);
    });
  }

  /** Whether each atom is stated. */
  check(atoms: readonly AtomInput[]): Promise<boolean[]> {
    return this.lend((reading) => {
      const read = atoms.map((atom) => readAtom(atom, this.options.prefixes));
      this.warnOfUnknown(read, reading, reading);
      return checkStated(read, reading);
    });
  }

  /** The stated atoms that fit each pattern. */
  enumerate(patterns: readonly PatternInput[]): Promise<AtomPage[]> {
    return this.lend((reading) => {
      const read = patterns.map((pattern) => this.readPattern(pattern));
      this.warnOfUnknown(read as Atom[], reading, reading);
      return Promise.all(enumerateStated(read, reading));
    });
  }

  /** A proof of the atom down to stated ones; undefined if it does not hold. */
  why(atom: AtomInput): Promise<Proof | undefined> {
    return this.lend(async (reading) => {
      const read = readAtom(atom, this.options.prefixes);
      this.warnOfUnknown([read], reading, reading);
      return (await reading.reasoning.prove(bodyOf([read])))?.[0];
    });
  }

  /** A proof of each atom that one row of a query matched; undefined if the row is no answer. */
  whyAnswer(query: string, row: readonly (string | null)[], params?: Params | null): Promise<Proof[] | undefined> {
    return this.lend((reading) => {
      const terms = row.map((term, i) => (term === null ? null : readTerm(term, this.options.prefixes, `row[${i}]`)));
      return proveRow(this.questions.compile(query, params), terms, reading);
    });
  }

  /** The minimal union of conjunctive queries that the rules turn a DLGP query into. */
  rewrite(query: string): Promise<string[]> {
    return this.lend(async ({ reasoning }) => (await reasoning.rewrite(this.readQuery(query))).map(writeStatement));
  }

  violations(most: number = 100): Promise<ViolationInfo[]> {
    return this.lend((reading) => {
      if (most < 0) throw badInput(`"first" must be 0 or more, not ${most}`);
      return listViolations(most, reading);
    });
  }

  /** Whether, on all facts, the rules make each answer of `query` an answer of `container`. */
  contained(query: string, container: string): Promise<boolean> {
    return this.lend(({ lens, limits, deadline }) => {
      const inner = within('query', () => this.readQuery(query));
      const outer = within('in', () => this.readQuery(container));
      return contained(inner, outer, lens.theory, limits, deadline);
    });
  }

  satisfiable(description: string): Promise<Verdict> {
    return this.lend((reading) =>
      satisfiable(this.terminology(reading), this.readDescription(description), reading.deadline),
    );
  }

  subsumes(general: string, specific: string): Promise<Verdict> {
    return this.lend((reading) => {
      const above = within('general', () => this.readDescription(general));
      const below = within('specific', () => this.readDescription(specific));
      return subsumes(this.terminology(reading), above, below, reading.deadline);
    });
  }

  classHierarchy(): Promise<ClassEntry[]> {
    return this.lend((reading) => classHierarchy(this.terminology(reading), reading.deadline));
  }

  private terminology({ lens: { theory, visible } }: Reading): Terminology {
    const written = this.options.terminology.filter((inclusion) => !visible || classesOf([inclusion]).every(visible));
    return [...written, ...terminologyOfTheory(theory)];
  }

  private readDescription(text: string): Description {
    return parseDescription(text, { prefixes: this.options.prefixes, limits: this.options.limits });
  }

  private readQuery(text: string): Query {
    const { prefixes, limits } = this.options;
    const query = parseDlgpQuery(text, { prefixes, limits });
    if (allAtoms(query.body).length > limits.maxQueryAtoms)
      throw limitExceeded('limits.maxQueryAtoms', `This query has more than ${limits.maxQueryAtoms} atoms`);
    return query;
  }

  private readPattern({ predicate, pattern, first, after }: PatternInput): Pattern {
    const { prefixes } = this.options;
    const atom = makeAtom(
      within('predicate', () => parsePredicate(predicate, prefixes)),
      pattern.map((term, i) => (term === null ? 'X' : readTerm(term, prefixes, `pattern[${i}]`))),
    );
    return { predicate: atom.predicate, terms: atom.terms.map((term) => (term === 'X' ? null : term)), first, after };
  }

  private warnOfUnknown(atoms: readonly Atom[], reading: Reading, { warnings }: Outcome): void {
    for (const atom of atoms) {
      const warning = unknownPredicate(predicateOf(atom), reading, this.federation);
      if (warning) warnings.add(warning);
    }
  }
}
