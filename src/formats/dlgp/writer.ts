import {
  atomText,
  bodyVariables,
  isVariable,
  substituteBody,
  variablesOf,
  type Aggregate,
  type Atom,
  type Body,
  type Expression,
  type Operator,
  type Statement,
  type Substitution,
  type Term,
} from '../../logic/index.js';
import { atomsIn, type AtomBatch } from '../../store/index.js';
import { COMPARISONS, FUNCTIONS, TESTS } from './functions.js';

const SPELLABLE = /^[A-Z]\w*$/;
const SYMBOLS = new Map([...COMPARISONS].map(([symbol, operator]): [Operator, string] => [operator, symbol]));
const NAMES = new Map([...FUNCTIONS].map(([name, { operator }]): [Operator, string] => [operator, name]));

/** The statement on one line. It reads back the same, but for variables that DLGP cannot spell, which are renamed. */
export function writeStatement(statement: Statement): string {
  const label = statement.label === undefined ? '' : `[${escapeLabel(statement.label)}] `;
  if (statement.kind === 'facts') return statement.atoms.length ? `${label}${writeAtoms(statement.atoms)}.` : '';
  const names = renaming([...headTerms(statement), ...bodyVariables(statement.body)].filter(isVariable));
  return `${label}${writeHead(statement, names)} :- ${writeBody(substituteBody(statement.body, names))}.`;
}

/** A line for each atom. */
export function writeDlgpFacts(batch: AtomBatch): string {
  return atomsIn(batch)
    .map((atom) => `${writeAtom(atom)}.\n`)
    .join('');
}

type Clause = Exclude<Statement, { kind: 'facts' }>;

function headTerms(clause: Clause): readonly Term[] {
  if (clause.kind === 'rule') return [...variablesOf(clause.head), ...clause.equalities.flat()];
  return clause.kind === 'query' ? clause.answer : [];
}

function renaming(variables: readonly Term[]): Substitution {
  const taken = new Set(variables);
  const names = new Map<Term, Term>();
  let count = 0;
  for (const variable of taken) {
    if (SPELLABLE.test(variable)) continue;
    while (taken.has(`V${++count}`));
    names.set(variable, `V${count}`);
  }
  return names;
}

function writeHead(clause: Clause, names: Substitution): string {
  if (clause.kind === 'constraint') return '!';
  const texts = new Map(names);
  const rename = (term: Term): Term => texts.get(term) ?? term;
  const { aggregates = [], results = [] } = clause.aggregation ?? {};
  for (const aggregate of aggregates) texts.set(aggregate.variable, aggregateText(aggregate, rename));
  for (const { variable, expression } of results) texts.set(variable, writeExpression(expression, rename));
  if (clause.kind === 'query') return `?(${clause.answer.map(rename).join(', ')})`;
  const atoms = clause.head.map((atom) => writeAtom({ ...atom, terms: atom.terms.map(rename) }));
  return [...atoms, ...clause.equalities.map((pair) => pair.map((term) => writeTerm(rename(term))).join(' = '))].join(
    ', ',
  );
}

function writeBody({ atoms, negated, conditions }: Body): string {
  const negations = negated.map((group) =>
    group.length === 1 ? `not ${writeAtoms(group)}` : `not (${writeAtoms(group)})`,
  );
  return [...atoms.map(writeAtom), ...negations, ...conditions.map(writeCondition)].join(', ');
}

function writeAtoms(atoms: readonly Atom[]): string {
  return atoms.map(writeAtom).join(', ');
}

function writeAtom({ predicate, terms }: Atom): string {
  return atomText({ predicate: writeTerm(predicate), terms });
}

/** Bare, the name `not` would be read as the keyword. */
function writeTerm(term: Term): string {
  return term === 'not' ? '<not>' : term;
}

function writeCondition(condition: Expression): string {
  if (typeof condition !== 'string' && SYMBOLS.has(condition.operator)) return writeExpression(condition);
  if (typeof condition !== 'string' && TESTS.has(condition.operator)) return `${writeOperand(condition)} = true`;
  return `if(${writeExpression(condition)}, true, false) = true`;
}

type Spell = (term: Term) => string;

export function aggregateText({ operator, distinct, expression }: Omit<Aggregate, 'variable'>, spell: Spell): string {
  return `${operator}(${distinct ? 'distinct ' : ''}${writeExpression(expression!, spell)})`;
}

export function writeExpression(expression: Expression, spell: Spell = String): string {
  if (typeof expression === 'string') return spell(writeTerm(expression));
  const { operator, args } = expression;
  const name = NAMES.get(operator);
  if (name !== undefined) return `${name}(${args.map((arg) => writeExpression(arg, spell)).join(', ')})`;
  return args.map((arg) => writeOperand(arg, spell)).join(` ${SYMBOLS.get(operator) ?? operator} `);
}

function writeOperand(operand: Expression, spell?: Spell): string {
  const standsAlone = typeof operand === 'string' || (NAMES.has(operand.operator) && operand.operator !== 'not');
  return standsAlone ? writeExpression(operand, spell) : `(${writeExpression(operand, spell)})`;
}

function escapeLabel(label: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return label.replace(/[\]\r\n]|\\(?=u)|\p{Surrogate}/gu, escape);
}
