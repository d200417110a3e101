import { isVariable, variablesOf, type Atom, type Term } from '../../../logic/index.js';
import type { NativeView } from './catalog.js';
import { familyUnder } from './comparisons.js';

/** A column of a key, and where the terms of a view spell it. */
export interface KeyPart {
  readonly id: string;
  readonly position: number;
  /** Among the columns of the template there. */
  readonly index: number;
}

const PLACES: WeakMap<NativeView, KeyPart[][][]> = new WeakMap();

/** For each key of the view's relation and each of its columns, the places that spell that column faithfully. */
function keyPlaces(native: NativeView): KeyPart[][][] {
  let known = PLACES.get(native);
  if (known) return known;
  const { view, columns, relation } = native;
  const places = view.templates.flatMap((template, position) =>
    template.columns.flatMap((name, index): KeyPart[] => {
      const { id, type } = columns.get(name)!;
      return template.lossless && familyUnder(template, type) !== undefined ? [{ id, position, index }] : [];
    }),
  );
  known = relation.keys
    .map((key) => key.map((id) => places.filter((place) => place.id === id)))
    .filter((key) => key.every((options) => options.length));
  PLACES.set(native, known);
  return known;
}

/** The keys that the terms at some positions spell, so that those terms name one row. */
export function keysAt(native: NativeView, isKnown: (position: number) => boolean): KeyPart[][] {
  return keyPlaces(native)
    .map((key) => key.map((options) => options.find(({ position }) => isKnown(position))))
    .filter((key): key is KeyPart[] => !key.includes(undefined));
}

/** The atoms that have at most one row once some terms are known, each after those that it needs; and the others. */
export function determined(
  atoms: readonly Atom[],
  known: Iterable<Term>,
  viewOf: (atom: Atom) => NativeView,
): { single: Atom[]; rest: Atom[] } {
  const fixed = new Set(known);
  const [single, rest] = [[] as Atom[], [...atoms]];
  const isSingle = (atom: Atom): boolean =>
    keysAt(viewOf(atom), (position) => !isVariable(atom.terms[position]!) || fixed.has(atom.terms[position]!)).length >
    0;
  for (let at; (at = rest.findIndex(isSingle)) >= 0;) {
    single.push(...rest.splice(at, 1));
    for (const variable of variablesOf(single.slice(-1))) fixed.add(variable);
  }
  return { single, rest };
}
