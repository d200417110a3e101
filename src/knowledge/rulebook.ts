import { createHash } from 'node:crypto';
import { parseDlgp, writeStatement } from '../formats/index.js';
import {
  badInput,
  bodyVariables,
  isVariable,
  substituteAtom,
  substituteBody,
  substituteExpression,
  type Constraint,
  type Expression,
  type Limits,
  type Prefixes,
  type Rule,
  type Theory,
  type Variable,
} from '../logic/index.js';

export type Clause = Rule | Constraint;

export interface RuleEntry {
  /** The same for clauses that differ only in their labels and the names of their variables. */
  readonly id: string;
  readonly clause: Clause;
  /** As DLGP. */
  readonly text: string;
  /** False for those of the config's files, which mutations cannot remove. */
  readonly added: boolean;
}

export interface RuleChange {
  /** DLGP. */
  readonly add?: string | null | undefined;
  readonly removeIds?: readonly string[] | null | undefined;
  /** DLGP. */
  readonly remove?: string | null | undefined;
}

/** The rules and constraints in force: the config's, and those that mutations added. */
export class Rulebook {
  readonly theory: Theory;
  private listed: readonly RuleEntry[] | undefined;

  private constructor(
    private readonly fixed: Theory,
    readonly added: readonly RuleEntry[],
  ) {
    const clauses = added.map(({ clause }) => clause);
    this.theory = {
      ...fixed,
      rules: [...fixed.rules, ...clauses.filter((clause) => clause.kind === 'rule')],
      constraints: [...fixed.constraints, ...clauses.filter((clause) => clause.kind === 'constraint')],
    };
  }

  /** `texts` are those of earlier entries. */
  static of(fixed: Theory, texts: readonly string[]): Rulebook {
    return new Rulebook(
      fixed,
      texts.flatMap((text) => readClauses(text)).map((clause) => entryOf({ ...clause, place: undefined }, true)),
    );
  }

  get entries(): readonly RuleEntry[] {
    return (this.listed ??= [
      ...[...this.fixed.rules, ...this.fixed.constraints].map((clause) => entryOf(clause, false)),
      ...this.added,
    ]);
  }

  /** The rulebook after the change, and how many clauses really came and went. */
  changed(change: RuleChange, prefixes: Prefixes, limits: Limits): { next: Rulebook; added: number; removed: number } {
    const read = (text: string | null | undefined): RuleEntry[] =>
      readClauses(text ?? '', prefixes, limits).map((clause) => entryOf(clause, true));
    const gone = new Set([...(change.removeIds ?? []), ...read(change.remove).map(({ id }) => id)]);
    const own = new Set(this.added.map(({ id }) => id));
    const held = this.entries.find(({ id, added }) => !added && gone.has(id) && !own.has(id));
    if (held) throw badInput(`${held.text} comes from a file in the config. Remove it there.`);
    const kept = this.added.filter(({ id }) => !gone.has(id));
    const known = new Set(this.entries.filter(({ id, added }) => !added || !gone.has(id)).map(({ id }) => id));
    const fresh = read(change.add).filter(({ id }) => known.size < known.add(id).size);
    return {
      next: new Rulebook(this.fixed, [...kept, ...fresh]),
      added: fresh.length,
      removed: this.added.length - kept.length,
    };
  }
}

function readClauses(text: string, prefixes?: Prefixes, limits?: Limits): Clause[] {
  const { statements, uniqueNames, top } = parseDlgp(text, { prefixes, limits });
  if (uniqueNames || top) throw badInput('@una and @top belong in a file under "rules" in the config');
  return statements.map((statement) => {
    if (statement.kind === 'rule' || statement.kind === 'constraint') return statement;
    const what = statement.kind === 'query' ? 'This is a query' : 'These are facts, which addAtoms takes';
    throw badInput(`${what}. Only rules and constraints can stand here.`, statement.place);
  });
}

function entryOf(clause: Clause, added: boolean): RuleEntry {
  const id = createHash('sha256')
    .update(writeStatement(normalised(clause)))
    .digest('hex');
  return { id: id.slice(0, 16), clause, text: writeStatement(clause), added };
}

function normalised(clause: Clause): Clause {
  const head =
    clause.kind === 'rule' ? [...clause.head.flatMap(({ terms }) => terms), ...clause.equalities.flat()] : [];
  const { aggregates = [], results = [] } = (clause.kind === 'rule' && clause.aggregation) || {};
  const variables = [
    ...new Set([
      ...bodyVariables(clause.body),
      ...head.filter(isVariable),
      ...aggregates.map(({ variable }) => variable),
    ]),
  ];
  const names = new Map(variables.map((variable, i) => [variable, `V${i}`]));
  const body = substituteBody(clause.body, names);
  if (clause.kind === 'constraint') return { kind: 'constraint', body };
  const renamed = <T extends { variable: Variable; expression?: Expression | undefined }>(part: T): T => ({
    ...part,
    variable: names.get(part.variable)!,
    expression: substituteExpression(part.expression!, names),
  });
  return {
    kind: 'rule',
    body,
    aggregation: clause.aggregation && { aggregates: aggregates.map(renamed), results: results.map(renamed) },
    head: clause.head.map((atom) => substituteAtom(atom, names)),
    equalities: clause.equalities.map(([a, b]) => [names.get(a) ?? a, names.get(b) ?? b]),
  };
}
