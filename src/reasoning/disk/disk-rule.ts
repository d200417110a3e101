import { createHash } from 'node:crypto';
import {
  boundVariables,
  inventedTerm,
  isVariable,
  predicateKey,
  predicateOf,
  variablesOf,
  type Algebra,
  type Atom,
  type Rule,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { KeyIndex, columnOf, filled, keepRows, project, takeRows, type Batch } from '../../query/index.js';
import { rowKey, type AtomBatch } from '../../store/index.js';
import { guardNegations } from '../certain.js';

/**
 * A rule as a query and a way to make atoms of its rows. An invented term is named after the rule and its frontier (the
 * Skolem chase), so the same match always gives the same atoms, and nothing must be remembered to retract them.
 */
export class DiskRule {
  readonly matches: Algebra;
  /** Its matches if nothing is negated. */
  readonly positive: Algebra;
  private readonly bound: ReadonlySet<Variable>;

  constructor(
    readonly rule: Rule,
    private readonly id: number,
  ) {
    const { body } = rule;
    this.bound = boundVariables(body);
    const variables = [...this.bound];
    this.matches = guardNegations({ kind: 'match', variables, body });
    this.positive = { kind: 'match', variables, body: { ...body, negated: [] } };
  }

  conclusions(rows: Batch): AtomBatch[] {
    const { head } = this.rule;
    const variables = variablesOf(head);
    const frontier = distinct(
      project(
        rows,
        variables.filter((variable) => this.bound.has(variable)),
      ),
    );
    const invent = (variable: Variable): Term[] =>
      Array.from({ length: frontier.size }, (_, row) => {
        const cause = `${this.id} ${variable} ${rowKey(frontier.columns, row)}`;
        return inventedTerm(createHash('sha256').update(cause).digest('base64url').slice(0, 22));
      });
    const columns = new Map(
      variables.map((own) => [own, this.bound.has(own) ? (columnOf(frontier, own) as Term[]) : invent(own)]),
    );
    return head.map((atom) => ({
      predicate: predicateOf(atom),
      size: frontier.size,
      columns: atom.terms.map((term) => columns.get(term) ?? filled(frontier.size, term)),
    }));
  }

  /** The values that the body's variables take where one of the rule's atoms is one of the batch's. */
  keysFrom(atom: Atom, { predicate, size, columns }: AtomBatch): Batch | undefined {
    if (predicateKey(atom) !== predicateKey(predicate)) return undefined;
    const { terms } = atom;
    const fits = (row: number): boolean =>
      terms.every((term, i) => columns[i]![row] === (isVariable(term) ? columns[terms.indexOf(term)]![row] : term));
    const fitting = keepRows({ size, variables: terms, columns }, fits);
    const given = variablesOf([atom]).filter((variable) => this.bound.has(variable));
    return fitting.size ? distinct(project(fitting, given)) : undefined;
  }
}

function distinct(batch: Batch): Batch {
  return takeRows(batch, new KeyIndex(batch.columns, batch.size).heads);
}
