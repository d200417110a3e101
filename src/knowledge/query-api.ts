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
  type ClassEntry,
  type Proof,
  type Verdict,
} from '../reasoning/index.js';
import { streamAnswers, type AnswerStream } from './answer-stream.js';
import { answer, hasAnswer, type Answers, type AskOptions } from './answers.js';
import { readAtom, type AtomInput } from './atom-input.js';
import type { KnowledgeOptions } from './options.js';
import type { PageRequest } from './paging/index.js';
import { proveRow } from './proofs.js';
import { readTerm, within, type Params, type StatementCache } from './statement-cache.js';
import { newOutcome, type Outcome, type ReadTransaction } from './read-transaction.js';
import { checkStated, enumerateStated, type AtomPage, type AtomPattern } from './stated.js';
import { unknownPredicate } from './unknown-predicates.js';
import { listViolations, type ViolationInfo } from './violations.js';

export interface PatternInput extends PageRequest {
  readonly predicate: string;
  /** Null stands for any term. */
  readonly pattern: readonly (AtomInput['terms'][number] | null)[];
}

/** Lends a transaction for one piece of work. */
export type Transactor = <T>(work: (transaction: ReadTransaction) => Promise<T>) => Promise<T>;

/** All that can be asked. Queries and terms come as text. */
export class QueryApi {
  constructor(
    readonly federation: Federation,
    protected readonly options: KnowledgeOptions,
    protected readonly statementCache: StatementCache,
    private readonly transact: Transactor,
  ) {}

  /** Answers a DLGP or SPARQL query. */
  ask(query: string, options: AskOptions = {}): Promise<Answers> {
    return this.transact((transaction) => {
      const parsed = this.statementCache.compile(query, options.params);
      const outcome = newOutcome();
      transaction.outcomes.push(outcome);
      this.warnOfUnknown(parsed.atoms, transaction, outcome);
      return answer(parsed, options, transaction, outcome, this.transact);
    });
  }

  /** Lends all answers of a query to `use`, which reads them as they are found. */
  stream<T>(query: string, use: (answers: AnswerStream) => Promise<T>): Promise<T> {
    return this.transact((transaction) => {
      const parsed = this.statementCache.compile(query, undefined);
      const outcome = newOutcome();
      transaction.outcomes.push(outcome);
      this.warnOfUnknown(parsed.atoms, transaction, outcome);
      return use(streamAnswers(parsed, transaction, outcome));
    });
  }

  /** Whether the query has an answer. It throws, and never says no, if a budget ran out first. */
  entails(query: string, params?: Params | null): Promise<boolean> {
    return this.transact((transaction) => {
      const parsed = this.statementCache.compile(query, params);
      this.warnOfUnknown(parsed.atoms, transaction, transaction);
      return hasAnswer(parsed, transaction);
    });
  }

  /** Whether each atom is stated. */
  check(atoms: readonly AtomInput[]): Promise<boolean[]> {
    return this.transact((transaction) => {
      const read = atoms.map((atom) => readAtom(atom, this.options.prefixes));
      this.warnOfUnknown(read, transaction, transaction);
      return checkStated(read, transaction);
    });
  }

  /** The stated atoms that fit each pattern. */
  enumerate(patterns: readonly PatternInput[]): Promise<AtomPage[]> {
    return this.transact((transaction) => {
      const read = patterns.map((pattern) => this.readPattern(pattern));
      this.warnOfUnknown(read as Atom[], transaction, transaction);
      return Promise.all(enumerateStated(read, transaction));
    });
  }

  /** A proof of the atom down to stated ones; undefined if it does not hold. */
  why(atom: AtomInput): Promise<Proof | undefined> {
    return this.transact(async (transaction) => {
      const read = readAtom(atom, this.options.prefixes);
      this.warnOfUnknown([read], transaction, transaction);
      return (await transaction.reasoning.prove(bodyOf([read])))?.[0];
    });
  }

  /** A proof of each atom that one row of a query matched; undefined if the row is no answer. */
  whyAnswer(query: string, row: readonly (string | null)[], params?: Params | null): Promise<Proof[] | undefined> {
    return this.transact((transaction) => {
      const terms = row.map((term, i) => (term === null ? null : readTerm(term, this.options.prefixes, `row[${i}]`)));
      return proveRow(this.statementCache.compile(query, params), terms, transaction);
    });
  }

  /** The minimal union of conjunctive queries that the rules turn a DLGP query into. */
  rewrite(query: string): Promise<string[]> {
    return this.transact(async ({ reasoning }) => (await reasoning.rewrite(this.readQuery(query))).map(writeStatement));
  }

  violations(most: number = 100): Promise<ViolationInfo[]> {
    return this.transact((transaction) => {
      if (most < 0) throw badInput(`"first" must be 0 or more, not ${most}`);
      return listViolations(most, transaction);
    });
  }

  /** Whether, on all facts, the rules make each answer of `query` an answer of `container`. */
  contained(query: string, container: string): Promise<boolean> {
    return this.transact(({ roleContext, limits, deadline }) => {
      const inner = within('query', () => this.readQuery(query));
      const outer = within('in', () => this.readQuery(container));
      return contained(inner, outer, roleContext.theory, limits, deadline);
    });
  }

  satisfiable(description: string): Promise<Verdict> {
    return this.transact((transaction) =>
      satisfiable(
        this.terminology(transaction),
        this.readDescription(description),
        transaction.deadline,
        transaction.roleContext.theory,
      ),
    );
  }

  subsumes(general: string, specific: string): Promise<Verdict> {
    return this.transact((transaction) => {
      const above = within('general', () => this.readDescription(general));
      const below = within('specific', () => this.readDescription(specific));
      return subsumes(
        this.terminology(transaction),
        above,
        below,
        transaction.deadline,
        transaction.roleContext.theory,
      );
    });
  }

  classHierarchy(): Promise<ClassEntry[]> {
    return this.transact((transaction) =>
      classHierarchy(this.terminology(transaction), transaction.deadline, transaction.roleContext.theory),
    );
  }

  private terminology({ roleContext: { visible } }: ReadTransaction): Terminology {
    return this.options.terminology.filter((inclusion) => !visible || classesOf([inclusion]).every(visible));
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

  private readPattern({ predicate, pattern, first, after }: PatternInput): AtomPattern {
    const { prefixes } = this.options;
    const atom = makeAtom(
      within('predicate', () => parsePredicate(predicate, prefixes)),
      pattern.map((term, i) => (term === null ? 'X' : readTerm(term, prefixes, `pattern[${i}]`))),
    );
    return { predicate: atom.predicate, terms: atom.terms.map((term) => (term === 'X' ? null : term)), first, after };
  }

  private warnOfUnknown(atoms: readonly Atom[], transaction: ReadTransaction, { warnings }: Outcome): void {
    for (const atom of atoms) {
      const warning = unknownPredicate(predicateOf(atom), transaction, this.federation);
      if (warning) warnings.add(warning);
    }
  }
}
