import { writeStatement } from '../formats/index.js';
import { atomText, isVariable, type Term } from '../logic/index.js';
import type { Proof } from '../reasoning/index.js';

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

export { proveRow } from './row-proofs.js';
