import { writeStatement } from '../formats/index.js';
import {
  atomText,
  badInput,
  bodyOf,
  isVariable,
  substituteBody,
  type Algebra,
  type Body,
  type Term,
} from '../logic/index.js';
import type { Proof } from '../reasoning/index.js';
import type { ParsedQuery } from './statement-cache.js';
import type { ReadTransaction } from './read-transaction.js';

export interface ProofStep {
  readonly predicate: Term;
  readonly terms: readonly Term[];
  readonly store: string | null;
  /** As DLGP. */
  readonly rule: string | null;
  /** Indexes of other steps. */
  readonly premises: readonly number[];
}

/** Deeper steps are not indented further, so that the text of a long chain does not grow with its square. */
const MAX_INDENT = 30;

/** The proof as a list: its conclusion first, and each shared step once. */
export function proofSteps(proof: Proof): ProofStep[] {
  const indexes = new Map([[proof, 0]]);
  const steps: ProofStep[] = [];
  for (const step of indexes.keys()) {
    for (const premise of step.premises) if (!indexes.has(premise)) indexes.set(premise, indexes.size);
    steps.push({
      ...step.atom,
      store: step.store ?? null,
      rule: ruleText(step),
      premises: step.premises.map((premise) => indexes.get(premise)!),
    });
  }
  return steps;
}

/** Of a rule that only lists facts, just the fact that is meant. */
export function ruleText({ rule, atom }: Proof): string | null {
  if (!rule) return null;
  const isList =
    !rule.body.atoms.length && rule.head.length > 1 && !rule.head.some(({ terms }) => terms.some(isVariable));
  return writeStatement(isList ? { ...rule, head: [atom] } : rule);
}

export function proofText(proof: Proof): string {
  const lines: string[] = [];
  const shown = new Set<Proof>();
  const pending: [Proof, number][] = [[proof, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [step, depth] = next;
    const isRepeat = shown.has(step) && step.rule;
    const ground = isRepeat ? 'as above' : step.rule ? `by ${ruleText(step)}` : `stated in ${step.store}`;
    lines.push(`${'  '.repeat(Math.min(depth, MAX_INDENT))}${atomText(step.atom)}  % ${ground}`);
    shown.add(step);
    if (!isRepeat) for (const premise of step.premises.toReversed()) pending.push([premise, depth + 1]);
  }
  return lines.join('\n');
}

/** Proofs of the atoms of one match that gives the row; undefined if none does. */
export async function proveRow(
  { algebra, columns }: ParsedQuery,
  row: readonly (Term | null)[],
  transaction: ReadTransaction,
): Promise<Proof[] | undefined> {
  if (row.length !== columns.length) throw badInput(`The row has ${row.length} terms, and the query ${columns.length}`);
  const values = new Map<Term, Term>();
  for (const [i, column] of columns.entries()) {
    const term = row[i]!;
    if (term === null) continue;
    if (term !== (isVariable(column) ? (values.get(column) ?? term) : column)) return undefined;
    if (isVariable(column)) values.set(column, term);
  }
  const rows = withoutModifiers(algebra);
  const fixed: Algebra = { kind: 'values', variables: [...values.keys()], rows: [[...values.values()]] };
  for await (const batch of transaction.rows({ kind: 'join', inputs: [fixed, rows] }, { wanted: 1 })) {
    batch.variables.forEach((variable, i) => batch.columns[i]![0] && values.set(variable, batch.columns[i]![0]));
    const proofs: Proof[] = [];
    for (const body of bodiesOf(rows))
      proofs.push(...((await transaction.reasoning.prove(substituteBody(body, values))) ?? []));
    return proofs;
  }
  return undefined;
}

/** The part of a query that reads atoms, with all its variables in sight. */
function withoutModifiers(node: Algebra): Algebra {
  if (node.kind === 'group') throw badInput('A row of aggregates has no single proof. Ask without grouping.');
  if (node.kind === 'extend' || node.kind === 'filter') return { ...node, input: withoutModifiers(node.input) };
  const isModifier =
    node.kind === 'slice' || node.kind === 'order' || node.kind === 'distinct' || node.kind === 'project';
  return isModifier ? withoutModifiers(node.input) : node;
}

function bodiesOf(node: Algebra): Body[] {
  switch (node.kind) {
    case 'match':
      return [node.body];
    case 'values':
      return [bodyOf([])];
    case 'join':
    case 'union':
      return node.inputs.flatMap(bodiesOf);
    case 'optional':
      return [...bodiesOf(node.input), ...bodiesOf(node.optional)];
    default:
      return bodiesOf(node.input);
  }
}
