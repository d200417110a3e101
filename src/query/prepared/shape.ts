import {
  FALSE,
  TRUE,
  XSD,
  isVariable,
  mapChildren,
  type Algebra,
  type Atom,
  type Body,
  type Expression,
  type Term,
} from '../../logic/index.js';
import { isInstant } from '../expressions/index.js';

/**
 * A query with parameters in place of its constants. A parameter is itself a constant that no user can write, and
 * equal constants get the same one, so whatever holds of the template for any constants holds of the query.
 */
export interface Shape<T> {
  readonly template: T;
  /** Equal for equal templates. */
  readonly key: string;
  /** The constant behind each parameter. */
  readonly values: readonly Term[];
}

type Replace = (constant: Term) => Term;

/** No user's term holds a bare NUL. */
const PARAMETER = '"\0p';
const PARAMETERS = /"\0p(\d+)"(?:\^\^<[^>]*>)?/g;
const NO_VALUES: readonly Term[] = [];

/** `isGeneric` tells the constants on which no rewrite depends. */
export function shapeOf(algebra: Algebra, isGeneric: (constant: Term) => boolean): Shape<Algebra> {
  return shapeBy((replace) => mapConstants(algebra, replace), isGeneric);
}

const BODY_SHAPES: WeakMap<Body, Shape<Body>> = new WeakMap();

export function shapeOfBody(body: Body): Shape<Body> {
  let shape = BODY_SHAPES.get(body);
  if (!shape)
    BODY_SHAPES.set(
      body,
      (shape = shapeBy(
        (replace) => inBody(body, replace),
        () => true,
      )),
    );
  return shape;
}

function shapeBy<T>(map: (replace: Replace) => T, isGeneric: (constant: Term) => boolean): Shape<T> {
  const parameters = new Map<Term, Term>();
  const template = map((constant) => {
    if (constant === TRUE || constant === FALSE || !isGeneric(constant)) return constant;
    // `=` compares moments by value, so plans differ for them.
    if (!parameters.has(constant))
      parameters.set(constant, `${PARAMETER}${parameters.size}"${isInstant(constant) ? `^^<${XSD}dateTime>` : ''}`);
    return parameters.get(constant)!;
  });
  return { template, key: JSON.stringify(template), values: parameters.size ? [...parameters.keys()] : NO_VALUES };
}

/** Puts the values back. A part without parameters stays the same object. */
export function bind<T extends Algebra>(template: T, values: readonly Term[]): T {
  return values.length ? (mapConstants(template, binder(values)) as T) : template;
}

export function bindText(text: string, values: readonly Term[]): string {
  return text.replace(PARAMETERS, (found, index: string) => values[Number(index)] ?? found);
}

export function binder(values: readonly Term[]): Replace {
  return (term) => (term.startsWith(PARAMETER) ? values[parseInt(term.slice(PARAMETER.length))]! : term);
}

export function inAtom(atom: Atom, replace: Replace): Atom {
  const terms = mapped(atom.terms, (term) => (isVariable(term) ? term : replace(term)));
  return terms === atom.terms ? atom : { predicate: atom.predicate, terms };
}

export function inExpression(expression: Expression, replace: Replace): Expression {
  if (typeof expression === 'string') return isVariable(expression) ? expression : replace(expression);
  const args = mapped(expression.args, (arg) => inExpression(arg, replace));
  return args === expression.args ? expression : { ...expression, args };
}

function inBody(body: Body, replace: Replace): Body {
  const inAtoms = (atoms: readonly Atom[]): readonly Atom[] => mapped(atoms, (atom) => inAtom(atom, replace));
  const [atoms, negated] = [inAtoms(body.atoms), mapped(body.negated, inAtoms)];
  // A field's language belongs to the schema, and a body without parameters keeps its identity.
  const conditions = mapped(body.conditions, (test) => (testsLanguage(test) ? test : inExpression(test, replace)));
  return atoms === body.atoms && negated === body.negated && conditions === body.conditions
    ? body
    : { ...body, atoms, negated, conditions };
}

function testsLanguage(test: Expression): boolean {
  const [subject, tag] = typeof test === 'string' ? [] : test.args;
  return (
    typeof subject === 'object' && subject.operator === 'lang' && typeof tag === 'string' && !tag.startsWith(PARAMETER)
  );
}

function mapConstants(node: Algebra, replace: Replace): Algebra {
  const inRow = (row: readonly (Term | null)[]): readonly (Term | null)[] =>
    mapped(row, (term) => term && replace(term));
  if (node.kind === 'match') return changed(node, 'body', inBody(node.body, replace));
  if (node.kind === 'values') return changed(node, 'rows', mapped(node.rows, inRow));
  if (node.kind === 'lookup') {
    const fields = mapped(node.fields, (field) => changed(field, 'source', mapConstants(field.source, replace)));
    return changed(changed(node, 'input', mapConstants(node.input, replace)), 'fields', fields);
  }
  let isSame = true;
  const rebuilt = mapChildren(node, (child) => {
    const next = mapConstants(child, replace);
    isSame &&= next === child;
    return next;
  });
  const next = isSame ? node : rebuilt;
  if (next.kind === 'filter') return changed(next, 'condition', inExpression(next.condition, replace));
  return next.kind === 'order' && next.after ? changed(next, 'after', inRow(next.after)) : next;
}

function changed<T extends object, K extends keyof T>(of: T, key: K, value: T[K]): T {
  return of[key] === value ? of : { ...of, [key]: value };
}

/** The list itself if no item changes. */
function mapped<T>(items: readonly T[], change: (item: T) => T): readonly T[] {
  let copy: T[] | undefined;
  for (let i = 0; i < items.length; i++) {
    const next = change(items[i]!);
    if (next !== items[i]) (copy ??= [...items])[i] = next;
  }
  return copy ?? items;
}
