import {
  assignmentOf,
  atomText,
  expressionText,
  expressionVariables,
  isVariable,
  variablesOf,
  type Atom,
  type Body,
  type Expression,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import { AccessPaths } from './access-paths.js';
import { Block, distinctOf, isNeverNull, newRead } from './block.js';
import { ALWAYS, NEVER, type NativeView } from './catalog.js';
import { oneOf, sameTerm, valuesGiving, type Writing } from './comparisons.js';
import { asEqualities, atLeast, truthOf, valueOf } from './conditions.js';
import { allOf, negation, notNull, twoValued } from './connectives.js';
import { keysAt, type KeyPart } from './keys.js';
import {
  Marks,
  decline,
  type KeyFilter,
  type Read,
  type RowSource,
  type Syntax,
  type TemplateValue,
} from './select.js';

export interface NativeDatabase {
  readonly syntax: Syntax;
  /** Undefined for an atom that is no view, or whose query cannot stand inside another. */
  viewOf(atom: Atom): NativeView | undefined;
}

/** The share of rows that a condition other than an equality is taken to keep. */
const SELECTIVITY = 0.3;
const RANGES: ReadonlySet<string> = new Set(['<', '<=', '>', '>=', 'strstarts']);

/** Turns atoms and conditions into the FROM and WHERE of one statement. Atoms that mean the same row share a read. */
export class BodyTranslator implements Writing {
  readonly syntax: Syntax;
  readonly marks: Marks = new Marks();
  readonly paths: AccessPaths = new AccessPaths();
  readonly reads: Read[] = [];
  /** By read, the atoms that it answers. */
  readonly atomsByRow: Map<RowSource, string[]> = new Map();
  private aliases: number = 0;

  constructor(private readonly database: NativeDatabase) {
    this.syntax = database.syntax;
  }

  readonly viewOf = (atom: Atom): NativeView =>
    this.database.viewOf(atom) ?? decline(`${atom.predicate} cannot be read as part of a larger statement`);

  alias(): string {
    return `t${this.aliases++}`;
  }

  read({ relation }: NativeView, block: Block): Read {
    const read = newRead(relation, this.alias(), this.syntax);
    if (this.reads.push(read) > this.syntax.mostReads)
      decline(`it would join more than ${this.syntax.mostReads} tables`);
    this.paths.read(read);
    block.from.push(read);
    block.rowSources.push(read);
    block.rows *= relation.rows;
    return read;
  }

  valueAt({ view, columns }: NativeView, position: number, row: RowSource): TemplateValue {
    const template = view.templates[position]!;
    const operands = template.columns.map((name) => row.operand(columns.get(name)!));
    return { kind: 'template', template, operands, isOptional: false };
  }

  /** `row` is for a caller that knows which row the atom means. */
  addAtom(block: Block, atom: Atom, row?: RowSource): void {
    const native = this.viewOf(atom);
    const isKnown = (position: number): boolean =>
      !isVariable(atom.terms[position]!) || block.bindings.has(atom.terms[position]!);
    const keys = keysAt(native, isKnown);
    const tie = (part: KeyPart): string | undefined => this.tieOf(block, native, atom, part);
    const shared = row ?? keys.map((key) => this.rowNamedBy(block, native, atom, key)).find(Boolean);
    const source = shared ?? this.read(native, block);
    if (native.condition) source.conditions.add(native.condition);
    this.atomsByRow.set(source, [...(this.atomsByRow.get(source) ?? []), atomText(atom)]);
    const ties = new Map(shared ? [] : keys[0]?.map((part) => [part.id, tie(part)]));
    const links: string[] = [];
    atom.terms.forEach((term, position) => {
      const value = this.valueAt(native, position, source);
      const isTied =
        value.operands.length > 0 &&
        value.operands.every(({ origin }, index) => {
          const to = source.tiedTo.get(origin!.column.id);
          return to !== undefined && to === tie({ id: '', position, index });
        });
      const tests = isTied ? [] : this.unify(block, term, value);
      if (!shared && keys[0]?.some((part) => part.position === position)) links.push(...tests);
      block.require(
        ...tests,
        ...value.operands.flatMap((operand) => (isNeverNull(operand) ? [] : notNull(operand.text))),
      );
    });
    if (shared) return;
    block.links.set(source as Read, links);
    // Only then does its ON hold nothing but the key, so that the read is there for any other atom on that row.
    const isKeyAlone = keys[0]?.every(({ position }) =>
      native.view.templates[position]!.columns.every((name) => ties.has(native.columns.get(name)!.id)),
    );
    for (const [id, to] of ties) if (to !== undefined && isKeyAlone) source.tiedTo.set(id, to);
  }

  /** `mayLeave` says that a condition can be left to the caller. Returns whether all were applied exactly. */
  addTests(
    block: Block,
    { conditions, negated }: Omit<Body, 'atoms'>,
    mayLeave?: (condition: Expression) => boolean,
  ): boolean {
    let isExact = true;
    for (let left = asEqualities(conditions); left.length;) {
      const bound = new Set(block.bindings.keys());
      const next = left.find((one) => expressionVariables(one).every((v) => bound.has(v)) || assignmentOf(one, bound));
      if (next === undefined) decline(`nothing gives ${expressionText(left[0]!)} its values`);
      left = left.filter((one) => one !== next);
      const assignment = assignmentOf(next, bound);
      if (assignment) block.bindings.set(assignment[0], valueOf(assignment[1], block.bindings) || this.cannot(next));
      else isExact = this.addCondition(block, next, mayLeave?.(next)) && isExact;
    }
    for (const atoms of negated)
      block.require(negation(this.exists(this.inside(block, { atoms, negated: [], conditions: [] }))));
    return isExact;
  }

  addCondition(block: Block, condition: Expression, mayLeave: boolean = false): boolean {
    const truth = truthOf(condition, block.bindings, this);
    if (truth.whenTrue === undefined && !mayLeave) this.cannot(condition);
    const test = atLeast(truth);
    block.require(test);
    if (test !== ALWAYS) this.estimate(block, condition);
    return truth.whenTrue !== undefined;
  }

  /** A block for a body that sees the variables of another. */
  inside(outer: Block, body: Body): Block {
    const block = new Block(outer.bindings, outer.rowSources);
    for (const atom of inConnectedOrder(body.atoms, outer.bindings.keys())) this.addAtom(block, atom);
    this.addTests(block, body);
    return block;
  }

  /** That a block which was made inside another has a row. It is never NULL. */
  exists(block: Block): string {
    if (!block.from.length || block.where.includes(NEVER)) return twoValued(allOf(block.where));
    const select = block.select({ orderBy: undefined });
    return this.marks.mark((printing) => this.marks.resolve(this.syntax.exists(select, printing), printing));
  }

  /** Keeps at least the rows in which the variable is one of the keys that the statement will be given. */
  addKeys(block: Block, variable: Variable): void {
    const value = block.bindings.get(variable);
    if (value?.kind !== 'template' || !value.operands.length) return;
    const { operands } = value;
    const values: KeyFilter['values'] = (printing) => valuesGiving(value, printing.keysOf(variable));
    const mark = this.marks.mark((printing) => {
      const rows = values(printing);
      return !rows ? ALWAYS : rows.length ? this.syntax.among(operands, rows, printing.bind) : NEVER;
    });
    block.require(mark);
    block.keyFilters.set(variable, { mark, operands, values });
    block.rows /= distinctOf(operands) ?? 1;
    this.paths.note('equality', operands);
  }

  cannot(expression: Expression): never {
    return decline(`it cannot work out ${expressionText(expression).slice(0, 200)} with the same meaning`);
  }

  /** The conditions under which the term is the value. A new variable just gets it. */
  unify(block: Block, term: Term, value: TemplateValue): string[] {
    const known = valueOf(term, block.bindings);
    if (!known) {
      block.bindings.set(term, value);
      return [];
    }
    if (known.kind === 'constant') {
      const { text, isExact } = oneOf(value, [known.term], this);
      if (!isExact) decline(`it cannot find ${known.term.slice(0, 60)} in a column of that type`);
      block.rows /= distinctOf(value.operands) ?? 1;
      this.paths.note('equality', value.operands);
      return [text];
    }
    const tests = known.kind === 'template' ? sameTerm(known, value) : undefined;
    if (!tests) return decline(`the columns that ${term} joins differ in type or template`);
    if (!tests.length) return tests;
    const sides = [(known as TemplateValue).operands, value.operands];
    block.rows /= Math.max(...sides.map((operands) => distinctOf(operands) ?? 1));
    this.paths.note('join', sides.flat());
    return tests;
  }

  private estimate(block: Block, condition: Expression): void {
    if (typeof condition === 'string') return;
    const { operator, args } = condition;
    if (operator === 'and') return args.forEach((arg) => this.estimate(block, arg));
    if (operator === 'strstarts' && args[1] === '""') return;
    const value = args.map((arg) => valueOf(arg, block.bindings)).find((one) => one?.kind === 'template');
    const operands = (value as TemplateValue | undefined)?.operands ?? [];
    const isEquality = operator === 'same' || operator === '=' || operator === 'in';
    block.rows *=
      isEquality && operands.length ? Math.min(1, (args.length - 1) / (distinctOf(operands) ?? 10)) : SELECTIVITY;
    if (isEquality || RANGES.has(operator)) this.paths.note(isEquality ? 'equality' : 'range', operands);
    if (RANGES.has(operator) && args.some((arg) => typeof arg === 'string' && !isVariable(arg)))
      for (const { text } of operands) block.compared.add(text);
  }

  /** What the atom says that a column of a key is equal to, as text that is the same only for the same value. */
  private tieOf(block: Block, { view }: NativeView, atom: Atom, { position, index }: KeyPart): string | undefined {
    const { shape } = view.templates[position]!;
    const value = valueOf(atom.terms[position]!, block.bindings);
    if (value?.kind === 'constant') return `${shape} ${index} ${value.term}`;
    return value?.kind === 'template' && value.template.shape === shape ? value.operands[index]!.text : undefined;
  }

  /** A row that is read already, and that the atom names by this key. */
  private rowNamedBy(block: Block, native: NativeView, atom: Atom, key: readonly KeyPart[]): RowSource | undefined {
    const { relation, condition } = native;
    const owners = key.map((part) => {
      const value = block.bindings.get(atom.terms[part.position]!);
      const isAlike = value?.kind === 'template' && this.tieOf(block, native, atom, part) !== undefined;
      const origin = isAlike ? value.operands[part.index]!.origin : undefined;
      return origin?.column.id === part.id ? origin.row : undefined;
    });
    return [owners[0], ...block.rowSources].find((row) => {
      if (row?.relation.id !== relation.id) return false;
      const isOwner = owners.every((owner) => owner === row);
      const isTied = (part: KeyPart, i: number): boolean =>
        owners[i] === row ||
        (row.tiedTo.has(part.id) && row.tiedTo.get(part.id) === this.tieOf(block, native, atom, part));
      if (!key.every(isTied)) return false;
      // A left-joined read is missing where it fails a view's condition, though the row may be there.
      if (row.isOptional && !isOwner && [...row.conditions].some((other) => other !== condition)) return false;
      return !condition || row.conditions.has(condition) || block.from.includes(row as Read);
    });
  }
}

/** Each atom after one that it shares a variable with, so that it can find a read to share. */
export function inConnectedOrder(atoms: readonly Atom[], known: Iterable<Variable>): Atom[] {
  const [reached, left] = [new Set(known), [...atoms]];
  return atoms.map(() => {
    const at = Math.max(
      0,
      left.findIndex(({ terms }) => terms.some((term) => reached.has(term))),
    );
    const [atom] = left.splice(at, 1);
    for (const variable of variablesOf([atom!])) reached.add(variable);
    return atom!;
  });
}
