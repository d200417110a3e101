import {
  expressionVariables,
  variablesOf,
  withoutLanguage,
  type Atom,
  type Body,
  type Expression,
  type Lookup,
  type LookupField,
  type Match,
  type Variable,
} from '../../../logic/index.js';
import { Block, isNeverNull } from './block.js';
import type { BodyTranslator } from './bodies.js';
import { ALWAYS } from './catalog.js';
import { isBound } from './comparisons.js';
import { valueOf } from './conditions.js';
import { allOf, notNull } from './connectives.js';
import { determined, keysAt } from './keys.js';
import { decline, type Read, type RowSource, type Value } from './select.js';

/** Adds some atoms of a body as rows, and the others as a test that they have a match. */
export function addSemiJoined(
  translator: BodyTranslator,
  block: Block,
  { conditions, negated }: Body,
  joined: readonly Atom[],
  tested: readonly Atom[],
  mayLeave?: (condition: Expression) => boolean,
): boolean {
  for (const atom of joined) translator.addAtom(block, atom);
  const inner = variablesOf(tested).filter((variable) => !block.bindings.has(variable));
  const isInner = (variables: readonly Variable[]): boolean => variables.some((variable) => inner.includes(variable));
  const part = (wanted: boolean): Omit<Body, 'atoms'> => ({
    conditions: conditions.filter((condition) => isInner(expressionVariables(condition)) === wanted),
    negated: negated.filter((atoms) => isInner(variablesOf(atoms)) === wanted),
  });
  const isExact = translator.addTests(block, part(false), mayLeave);
  if (!tested.length) return isExact;
  const test = translator.inside(block, { atoms: tested, ...part(true) });
  block.require(translator.exists(test));
  block.rows *= Math.min(1, test.rows);
  return isExact;
}

/** A block for a match that has at most one row for each row of `outer`; undefined unless keys show that. */
export function singleRow(
  translator: BodyTranslator,
  outer: Block,
  match: Match,
  start?: { atom: Atom; row: RowSource },
): Block | undefined {
  const block = new Block(
    [...outer.bindings].reduce((shared, [variable, value]) => {
      if (!match.variables.includes(variable)) return shared;
      return shared.set(variable, value.kind === 'template' ? { ...value, isOptional: false } : value);
    }, new Map<Variable, Value>()),
    outer.rowSources,
  );
  const known = [...block.bindings.keys(), ...variablesOf(start ? [start.atom] : [])];
  const { single, rest } = determined(
    match.body.atoms.filter((atom) => atom !== start?.atom),
    known,
    translator.viewOf,
  );
  const reached = [...known, ...variablesOf(single)];
  if (variablesOf(rest).some((variable) => match.variables.includes(variable) && !reached.includes(variable)))
    return undefined;
  for (const variable of block.bindings.keys()) {
    const value = outer.bindings.get(variable)!;
    if (value.kind === 'template') block.require(isBound(value));
  }
  if (start) translator.addAtom(block, start.atom, start.row);
  // Each new read is left-joined, so a later atom on it must see that it may be missing.
  for (const atom of single) {
    translator.addAtom(block, atom);
    const read = block.from.at(-1) as Read | undefined;
    if (!read || read.isOptional) continue;
    read.isOptional = true;
    block.require(notNull(read.operand([...read.used.values()][0]!).text));
  }
  addSemiJoined(translator, block, match.body, [], rest);
  return block;
}

/** Left-joins a block of `singleRow`, and binds the variables where all its conditions hold. */
export function attach(outer: Block, inner: Block, variables: readonly Variable[]): void {
  for (const read of inner.from) outer.from.push({ kind: 'left', sources: [read as Read], on: inner.links.get(read)! });
  outer.share(inner);
  const links = [...inner.links.values()].flat();
  const tests = inner.where.filter((test) => !links.includes(test) && !outer.where.includes(test));
  for (const variable of variables) outer.bindings.set(variable, where(tests, inner.bindings.get(variable)));
}

/** The value, unbound unless the tests hold. */
export function where(tests: readonly string[], value: Value | undefined): Value {
  if (value?.kind !== 'template' || !value.operands.length) return decline('it cannot leave a constant unbound');
  const { operands } = value;
  // These hold whenever the operands are not NULL.
  const implied = operands.flatMap(({ text, origin }) => {
    const row = origin?.row as Read | undefined;
    const required = [...(row?.used?.values() ?? [])].filter(({ id }) => row!.relation.isRequired(id));
    return [text, ...required.map((column) => row!.operand(column).text)].map(notNull);
  });
  const test = allOf(tests.filter((one) => !implied.includes(one)));
  if (test === ALWAYS) return { ...value, isOptional: value.isOptional || !operands.every(isNeverNull) };
  // CASE may turn a value of any other type into text.
  if (operands.some(({ type }) => !type.domain)) decline('it cannot leave a value of that type unbound');
  const masked = operands.map(({ text, type }) => ({ text: `CASE WHEN ${test} THEN ${text} END`, type }));
  return { ...value, operands: masked, isOptional: true };
}

export function addFields(translator: BodyTranslator, block: Block, { subject, fields }: Lookup): void {
  for (const field of fields) addField(translator, block, subject, field);
}

function addField(
  translator: BodyTranslator,
  block: Block,
  subject: Variable,
  field: LookupField,
  start?: { atom: Atom; row: RowSource },
): void {
  const { source, variable, label } = field;
  const inner = source.kind === 'match' && block.bindings.has(subject) && singleRow(translator, block, source, start);
  if (!inner) return decline(`no key shows that ${label} has just one value`);
  attach(block, inner, [variable]);
  if (field.dropsLanguage && !valueOf(withoutLanguage(variable), block.bindings)) decline(`${label} has a language`);
}

/** A lookup on given keys reads the one relation that all its fields start from. Without a key, rows may repeat. */
export function lookUpGiven(
  translator: BodyTranslator,
  { subject, fields }: Lookup,
): { block: Block; isExact: boolean } {
  const starts = fields.map(({ source }) =>
    source.kind === 'match' ? source.body.atoms.filter(({ terms }) => terms.includes(subject)) : [],
  );
  const placeOf = (atom: Atom): string => {
    const { relation, condition, view, columns } = translator.viewOf(atom);
    const template = view.templates[atom.terms.indexOf(subject)]!;
    return JSON.stringify([
      relation.id,
      condition,
      template.shape,
      template.columns.map((name) => columns.get(name)!.id),
    ]);
  };
  const base = starts[0]![0] ?? decline(`${fields[0]!.label} is not read from one relation`);
  const [native, position, place] = [translator.viewOf(base), base.terms.indexOf(subject), placeOf(base)];
  const block = new Block();
  const row = translator.read(native, block);
  if (native.condition) row.conditions.add(native.condition);
  const value = translator.valueAt(native, position, row);
  block.bindings.set(subject, value);
  block.require(...value.operands.filter((operand) => !isNeverNull(operand)).map(({ text }) => notNull(text)));
  translator.addKeys(block, subject);
  fields.forEach((field, i) => {
    const atom =
      starts[i]!.find((start) => placeOf(start) === place) ?? decline(`${field.label} is in another relation`);
    addField(translator, block, subject, field, { atom, row });
  });
  return { block, isExact: keysAt(native, (at) => at === position).length > 0 };
}
