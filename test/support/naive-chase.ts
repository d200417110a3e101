/**
 * A plain restricted chase, to test every reasoning strategy against. It shares no reasoning code with src/.
 *
 * Negation is stratified by predicate. A negation, or a comparison other than `=`, is never true of an invented unknown,
 * whose value nobody knows. Equality merges into the least term: a literal, else a name, else a stated unknown.
 */
import {
  allAtoms,
  assignmentOf,
  atomText,
  compareTerms,
  compareValues,
  isInvented,
  isLiteral,
  isName,
  isNumber,
  isVariable,
  bodyOf,
  booleanTerm,
  expressionVariables,
  inventedTerm,
  kindOf,
  numberTerm,
  predicateKey,
  substituteAtom,
  substituteBody,
  variablesOf,
  RDF_TYPE,
  TRIPLE,
  TRUE,
  type Atom,
  type Body,
  type Constraint,
  type Expression,
  type Query,
  type Rule,
  type Term,
} from '../../src/logic/index.js';

type Binding = Map<Term, Term>;

export interface Model {
  readonly atoms: readonly Atom[];
  /** False if the chase stopped at `maxAtoms`, or at the work that this allows. */
  readonly complete: boolean;
  /** Whether a constraint matched, or terms were equated that cannot be. */
  readonly violated: boolean;
  /** Each merged term, and the term that stands for it in `atoms`. */
  readonly merged: ReadonlyMap<Term, Term>;
}

export interface NaiveOptions {
  readonly constraints?: readonly Constraint[];
  readonly uniqueNames?: boolean;
  readonly maxAtoms?: number;
}

export function naiveChase(facts: readonly Atom[], rules: readonly Rule[], options: NaiveOptions = {}): Model {
  const { constraints = [], uniqueNames = false, maxAtoms = 300 } = options;
  const strata = naiveStrata(rules);
  if (!strata) throw new Error('The rules are not stratified by predicate');
  const merged: Binding = new Map();
  let atoms = distinct(facts);
  let invented = 0;
  let triggers = 0;
  // Merges can keep the atoms few while the chase goes on and on.
  const isSpent = () => atoms.length > maxAtoms || invented > 4 * maxAtoms || triggers > 100 * maxAtoms;
  let clash = false;

  const merge = (pair: readonly Term[]) => {
    const rank = (term: Term) => ['literal', 'name', 'unknown', 'invented'].indexOf(kindOf(term));
    const [kept, lost] = pair.toSorted((a, b) => rank(a) - rank(b) || compareTerms(a, b)) as [Term, Term];
    if (isLiteral(lost) || (isName(lost) && (uniqueNames || isLiteral(kept)))) clash = true;
    for (const [term, value] of merged) if (value === lost) merged.set(term, kept);
    merged.set(lost, kept);
    atoms = distinct(atoms.map((atom) => substituteAtom(atom, merged)));
  };

  const apply = (rule: Rule) => {
    let changed = false;
    const found = matches(substituteBody(rule.body, merged), atoms);
    for (const binding of rule.aggregation ? groups(found, variablesOf(rule.head), rule) : found) {
      triggers++;
      if (isSpent()) break;
      const current = (term: Term) => merged.get(binding.get(term) ?? term) ?? binding.get(term) ?? term;
      for (const pair of rule.equalities) {
        if (current(pair[0]) === current(pair[1])) continue;
        merge(pair.map(current));
        changed = true;
      }
      const head = rule.head.map((atom) => substituteAtom(substituteAtom(atom, binding), merged));
      if (!matches(bodyOf(head), atoms).next().done) continue;
      const fresh = new Map(variablesOf(head).map((variable) => [variable, inventedTerm(invented++)]));
      atoms = distinct([...atoms, ...head.map((atom) => substituteAtom(atom, fresh))]);
      changed = true;
    }
    return changed;
  };

  // Rules that invent nothing go first, which spares the restricted chase many needless unknowns.
  const invents = (rule: Rule) => variablesOf(rule.head).some((v) => !variablesOf(rule.body.atoms).includes(v));
  for (const stratum of strata) {
    const ordered = stratum.toSorted((a, b) => Number(invents(a)) - Number(invents(b)));
    for (let changed = true; changed && !clash;) {
      changed = false;
      for (const rule of ordered) {
        if (apply(rule)) changed = true;
        if (isSpent()) return { atoms, complete: false, violated: clash, merged };
      }
    }
  }
  const violated = clash || constraints.some(({ body }) => !matches(substituteBody(body, merged), atoms).next().done);
  return { atoms, complete: true, violated, merged };
}

/** The answers that hold no invented unknown, sorted, each once. A merged term shows as the one that stands for it. */
export function naiveAnswers(query: Query, source: Model | readonly Atom[]): Term[][] {
  const { atoms, merged } = 'atoms' in source ? source : { atoms: source, merged: new Map<Term, Term>() };
  const found = matches(substituteBody(query.body, merged), atoms);
  const rows = [...(query.aggregation ? groups(found, query.answer, query) : found)].map((binding) =>
    query.answer.map((term) => binding.get(term) ?? merged.get(term) ?? term),
  );
  return sortedRows(rows.filter((row) => !row.some(isInvented)));
}

/** Rows in the form that `naiveAnswers` gives. */
export function sortedRows(rows: Iterable<readonly Term[]>): Term[][] {
  return [...new Set([...rows].map((row) => JSON.stringify(row)))].sort().map((row) => JSON.parse(row));
}

/** The rules by stratum, or undefined if a predicate depends on its own negation. */
export function naiveStrata(rules: readonly Rule[]): Rule[][] | undefined {
  const feeds = (rule: Rule, read: readonly Atom[]) =>
    read.some(
      (atom) =>
        rule.equalities.length > 0 ||
        rule.head.some((head) => predicateKey(head) === predicateKey(atom) || isOpen(head) || isOpen(atom)),
    );
  const levels = rules.map(() => 0);
  for (let changed = true; changed;) {
    changed = false;
    for (const [i, { body, aggregation }] of rules.entries()) {
      for (const [j, other] of rules.entries()) {
        const least = feeds(other, aggregation ? allAtoms(body) : body.negated.flat())
          ? levels[j]! + 1
          : feeds(other, allAtoms(body))
            ? levels[j]!
            : 0;
        if (least > rules.length) return undefined;
        if (least > levels[i]!) [levels[i], changed] = [least, true];
      }
    }
  }
  return [...new Set(levels)].sort((a, b) => a - b).map((level) => rules.filter((_, i) => levels[i] === level));
}

/** A binding for each group of the matches that hold no invented unknown. Each aggregate is over a variable. */
function groups(found: Iterable<Binding>, head: readonly Term[], { body, aggregation }: Rule | Query): Binding[] {
  const { aggregates } = aggregation!;
  const keys = variablesOf(body.atoms).filter((variable) => head.includes(variable));
  const countsRepeats = aggregates.some(
    ({ operator, distinct }) => !distinct && operator !== 'min' && operator !== 'max',
  );
  const told = countsRepeats ? variablesOf(body.atoms) : [...keys, ...aggregates.map((own) => own.expression as Term)];
  const byKey = new Map<string, Map<string, Binding>>(keys.length ? [] : [['[]', new Map()]]);
  for (const binding of found) {
    const [key, match] = [keys, told].map((variables) => variables.map((variable) => binding.get(variable)!));
    if (match!.some(isInvented)) continue;
    byKey.set(JSON.stringify(key), (byKey.get(JSON.stringify(key)) ?? new Map()).set(`${match}`, binding));
  }
  return [...byKey].flatMap(([key, members]) => {
    const group: Binding = new Map(keys.map((variable, i) => [variable, JSON.parse(key)[i]]));
    for (const { variable, operator, expression, distinct } of aggregates) {
      const all = [...members.values()].map((binding) => binding.get(expression as Term)!).sort(compareTerms);
      const terms = distinct ? [...new Set(all)] : all;
      const sum = terms.every(isNumber) ? terms.reduce((total, term) => total + Number(term), 0) : NaN;
      const number = ({ count: terms.length, sum, avg: sum / terms.length } as Record<string, number>)[operator];
      const value = number === undefined ? terms.at(operator === 'min' ? 0 : -1) : numberTerm(number);
      if (value === undefined || Number.isNaN(number)) return [];
      group.set(variable, value);
    }
    return [group];
  });
}

function isOpen(atom: Atom) {
  return [`${TRIPLE}/3`, `${RDF_TYPE}/2`].includes(predicateKey(atom));
}

function distinct(atoms: readonly Atom[]) {
  return [...new Map(atoms.map((atom) => [atomText(atom), atom])).values()];
}

function* matches(body: Body, atoms: readonly Atom[], given: Binding = new Map()): Generator<Binding> {
  const [first, ...rest] = body.atoms;
  if (first) {
    for (const atom of atoms) {
      const binding = match(first, atom, given);
      if (binding) yield* matches({ ...body, atoms: rest }, atoms, binding);
    }
    return;
  }
  const binding = new Map(given);
  for (let round = 0; round < body.conditions.length; round++) {
    for (const condition of body.conditions) {
      const [variable, expression] = assignmentOf(condition, new Set(binding.keys())) ?? [];
      const value = expression && valueOf(expression, binding);
      if (variable && value) binding.set(variable, value);
    }
  }
  if (body.conditions.some((condition) => valueOf(condition, binding) !== TRUE)) return;
  const isAbsent = (negated: readonly Atom[]) =>
    !variablesOf(negated).some((variable) => isInvented(binding.get(variable) ?? '')) &&
    matches(bodyOf(negated), atoms, binding).next().done;
  if (body.negated.every(isAbsent)) yield binding;
}

function match(pattern: Atom, atom: Atom, given: Binding) {
  const spell = ({ predicate, terms }: Atom) => {
    if (terms.length === 1) return [TRIPLE, terms[0]!, RDF_TYPE, predicate];
    return terms.length === 2 ? [TRIPLE, terms[0]!, predicate, terms[1]!] : [predicate, ...terms];
  };
  if (pattern.predicate !== atom.predicate && !isOpen(pattern)) return undefined;
  const [wanted, found] = [spell(pattern), spell(atom)];
  if (wanted.length !== found.length) return undefined;
  if (wanted.some((term, i) => (isVariable(term) ? (given.get(term) ?? found[i]) : term) !== found[i]))
    return undefined;
  const binding = new Map(given);
  for (const [i, term] of wanted.entries()) {
    if (isVariable(term) && !binding.has(term)) binding.set(term, found[i]!);
    if ((binding.get(term) ?? term) !== found[i]) return undefined;
  }
  return binding;
}

function valueOf(expression: Expression, binding: Binding): Term | undefined {
  if (expressionVariables(expression).some((variable) => !binding.has(variable))) return undefined;
  if (typeof expression === 'string') return binding.get(expression) ?? expression;
  const [a, b] = expression.args.map((arg) => valueOf(arg, binding));
  if (a === undefined || b === undefined) return undefined;
  if (expression.operator === 'same') return booleanTerm(a === b);
  if (isInvented(a) || isInvented(b)) return undefined;
  if (expression.operator === 'different') return booleanTerm(a !== b);
  if (expression.operator === '+') return isNumber(a) && isNumber(b) ? numberTerm(Number(a) + Number(b)) : undefined;
  const order = compareValues(a, b);
  if (order === undefined) return undefined;
  const outcomes: Record<string, boolean> = { '<': order < 0, '<=': order <= 0, '>': order > 0, '>=': order >= 0 };
  if (!(expression.operator in outcomes)) throw new Error(`The naive chase lacks ${expression.operator}`);
  return booleanTerm(outcomes[expression.operator]!);
}
