import {
  allAtoms,
  atomText,
  isInvented,
  isName,
  substituteBody,
  type Atom,
  type Body,
  type Rule,
  type Variable,
} from '../../logic/index.js';
import type { Run } from '../../query/index.js';
import { batchAtoms, rowAt } from '../../store/index.js';
import type { Answerer } from '../answerer.js';
import { budgetFor, tableOptions } from '../budget.js';
import { Materialisation } from '../chase/index.js';
import { Solver } from '../goal-directed/index.js';
import { asThing } from '../individuals.js';
import { Program } from '../program.js';
import type { Proof, ReasonerOptions } from '../reasoning.js';
import type { Scope } from '../scope.js';
import {
  Encoding,
  MERGED,
  PRESENT,
  SAME_AS,
  Stopped,
  firstSlots,
  type Derivation,
  type Tables,
} from '../tables/index.js';

const GOAL = '*goal';
/** The search looks whether it has its proof each time that it has derived this many times more atoms. */
const GROWTH = 4;
const FIRST_ALLOWANCE = 1000;
const STEPS_PER_TURN = 1024;

/**
 * Derives the body again, with a trace, for one match for each tuple of `each`. Nothing is traced while queries run,
 * so they pay nothing for proofs.
 */
export async function prove(asked: Body, each: readonly Variable[], answerer: Answerer): Promise<Proof[] | undefined> {
  const body = answerer.logic.meaningOfBody(asked);
  const proofs = await proveBody(body, each, answerer);
  if (proofs || !body.atoms.some(isSameAs)) return proofs;
  const atoms = body.atoms.map((atom) => (isSameAs(atom) ? { ...MERGED, terms: atom.terms } : atom));
  return proveBody({ ...body, atoms }, each, answerer);
}

function isSameAs({ predicate, terms }: Atom): boolean {
  return predicate === SAME_AS && terms.length === 2;
}

async function proveBody(body: Body, each: readonly Variable[], answerer: Answerer): Promise<Proof[] | undefined> {
  const { logic, state } = answerer;
  const run = answerer.withAggregates(answerer.request);
  const head = { predicate: GOAL, terms: each };
  const goal: Rule = { kind: 'rule', head: [head], equalities: [], body };
  let relevant = logic.program.scopeOf(allAtoms(body)).aboveAggregates;
  if (relevant.equates && (await answerer.mergesNothing(relevant, run))) relevant = relevant.withoutEquality;
  const scope = new Program([...relevant.forChase.rules, goal]).scopeOf([head]);
  const search = scope.equates
    ? forward(scope.forChase, state.options, run)
    : backward(scope, goal, state.options, run);
  try {
    const stopped = await search.run();
    const found = goalsIn(search.tables, head);
    if (stopped && (each.length || !found.length)) throw stopped;
    if (!found.length) return undefined;
    const roots = found.flatMap(({ premises }) => premises!);
    return await proofsOf(each.length ? [...new Set(roots)] : roots, search.tables, answerer);
  } finally {
    search.close();
  }
}

interface Search {
  readonly tables: Tables;
  run(): Promise<Stopped | undefined>;
  close(): void;
}

function forward(scope: Scope, options: ReasonerOptions, run: Run): Search {
  const { allowance, effort } = budgetFor(scope, options, run);
  const chase = new Materialisation(scope.encoding, { ...tableOptions(options), traced: true });
  return {
    tables: chase.tables,
    run: () => chase.extend(scope, allowance, effort),
    close: () => chase.tables.meter.release(),
  };
}

function backward(scope: Scope, goal: Rule, options: ReasonerOptions, run: Run): Search {
  const { allowance, effort } = budgetFor(scope, options, run);
  const solver = new Solver(scope, options, run.sources, true);
  const { tables } = solver;
  async function deepen(): Promise<Stopped | undefined> {
    solver.pursue(goal);
    for (let most = FIRST_ALLOWANCE; ; most *= GROWTH) {
      tables.meter.allow(Math.min(most, allowance), tables.meter.derived);
      try {
        return void (await solver.run(effort));
      } catch (error) {
        if (!(error instanceof Stopped)) throw error;
        const isProved = !goal.head[0]!.terms.length && goalsIn(tables, goal.head[0]!).length > 0;
        if (isProved || error.setting !== 'maxDerivedAtoms' || most >= allowance) return error;
      }
    }
  }
  return { tables, run: deepen, close: () => solver.close() };
}

function goalsIn(tables: Tables, head: Atom): Derivation[] {
  const relation = tables.relationOf(head);
  const isCertain = (row: number): boolean =>
    relation.outlives(row, PRESENT) && relation.idsAt(row).every((id) => id > 0);
  return firstSlots(relation.size)
    .filter(isCertain)
    .map((row) => {
      // A merge of the goal's own terms is no step of a proof.
      let goal = tables.derivationOf(relation, row);
      while (goal.premises![0]?.relation === relation) goal = goal.premises![0];
      return goal;
    });
}

/** It works through a list and not by recursion, since a proof can be deeper than the call stack. */
async function proofsOf(roots: readonly Derivation[], tables: Tables, answerer: Answerer): Promise<Proof[]> {
  const { request: run, logic } = answerer;
  const steps = new Set(roots);
  const atoms = new Map<Derivation, Atom>();
  for (const step of steps) {
    for (const premise of step.premises ?? []) steps.add(premise);
    atoms.set(step, Encoding.read(tables.atomAt(step.relation, step.row)));
    if (atoms.size % STEPS_PER_TURN === 0) await run.deadline.pause();
  }
  const stores = await storesOf(
    [...atoms.values()].filter(({ predicate }) => isName(predicate)),
    run,
  );
  const proofs = new Map<Derivation, { -readonly [K in keyof Proof]: Proof[K] }>();
  for (const [step, atom] of atoms) {
    const store = stores.get(atomText(atom));
    proofs.set(
      step,
      store === undefined ? { atom: asThing(atom), rule: step.rule, premises: [] } : { atom, store, premises: [] },
    );
    if (proofs.size % STEPS_PER_TURN === 0) await run.deadline.pause();
  }
  for (const [step, proof] of proofs) {
    if (!proof.rule) continue;
    const first = step.premises![0] && atoms.get(step.premises![0])!;
    const aggregate = first && logic.aggregates.get(first.predicate);
    if (!aggregate) {
      proof.premises = step.premises!.map((own) => proofs.get(own)!);
      continue;
    }
    // An aggregate follows from all the matches of its group.
    const { written, keys, variables } = aggregate;
    const body = substituteBody(written.body, new Map(keys.map((key, i) => [key, first.terms[i]!])));
    proof.rule = written;
    proof.premises = (await prove(body, variables.slice(keys.length), answerer)) ?? [];
  }
  return roots.map((root) => proofs.get(root)!);
}

/** For each of the atoms that is stated, by its text, a store that holds it. */
async function storesOf(atoms: readonly Atom[], { sources, deadline }: Run): Promise<Map<string, string>> {
  const stores = new Map<string, string>();
  for (const batch of batchAtoms(atoms.filter((atom) => !atom.terms.some(isInvented)))) {
    for (const owner of sources.owners(batch.predicate).toReversed()) {
      const holds = await owner.check(batch, deadline);
      for (let row = 0; row < batch.size; row++)
        if (holds[row])
          stores.set(atomText({ predicate: batch.predicate.name, terms: rowAt(batch.columns, row) }), owner.name);
    }
  }
  return stores;
}
