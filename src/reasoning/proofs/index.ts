import { allAtoms, atomText, isInvented, type Atom, type Body, type Rule } from '../../logic/index.js';
import type { Run } from '../../query/index.js';
import { batchAtoms, rowAt } from '../../store/index.js';
import type { Answerer } from '../answerer.js';
import { budgetFor, tableOptions } from '../budget.js';
import { Materialisation } from '../chase/index.js';
import { Solver } from '../goal-directed/index.js';
import { Program } from '../program.js';
import type { Proof, ReasonerOptions } from '../reasoning.js';
import type { Scope } from '../scope.js';
import { Encoding, PRESENT, Stopped, type Derivation, type Tables } from '../tables/index.js';

const GOAL: Atom = { predicate: '*goal', terms: [] };
/** The search looks whether it has its proof each time that it has derived this many times more atoms. */
const GROWTH = 4;
const FIRST_ALLOWANCE = 1000;

/** Derives the body again, with a trace. Nothing is traced while queries run, so they pay nothing for proofs. */
export async function prove(body: Body, answerer: Answerer): Promise<Proof[] | undefined> {
  const { logic, request, state } = answerer;
  const goal: Rule = { kind: 'rule', head: [GOAL], equalities: [], body };
  let relevant = logic.program.scopeOf(allAtoms(body));
  if (relevant.equates && (await answerer.mergesNothing(relevant, request))) relevant = relevant.withoutEquality;
  const scope = new Program([...relevant.rules, goal]).scopeOf([GOAL]);
  const search = scope.equates ? forward(scope, state.options, request) : backward(scope, goal, state.options, request);
  try {
    const stopped = await search.run();
    const found = goalIn(search.tables);
    if (!found && stopped) throw stopped;
    return found && (await proofsOf(found.premises!, search.tables, request));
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
        if (goalIn(tables) || error.setting !== 'maxDerivedAtoms' || most >= allowance) return error;
      }
    }
  }
  return { tables, run: deepen, close: () => solver.close() };
}

function goalIn(tables: Tables): Derivation | undefined {
  const relation = tables.relationOf(GOAL);
  return relation.size && relation.outlives(0, PRESENT) ? tables.derivationOf(relation, 0) : undefined;
}

/** It works through a list and not by recursion, since a proof can be deeper than the call stack. */
async function proofsOf(roots: readonly Derivation[], tables: Tables, run: Run): Promise<Proof[]> {
  const steps = new Set(roots);
  for (const step of steps) for (const premise of step.premises ?? []) steps.add(premise);
  const atoms = new Map([...steps].map((step) => [step, Encoding.read(tables.atomAt(step.relation, step.row))]));
  const stores = await storesOf([...atoms.values()], run);
  const proofs = new Map<Derivation, Proof & { premises: Proof[] }>();
  for (const [step, atom] of atoms) {
    const store = stores.get(atomText(atom));
    proofs.set(step, store === undefined ? { atom, rule: step.rule, premises: [] } : { atom, store, premises: [] });
  }
  for (const [step, proof] of proofs) if (proof.rule) proof.premises = step.premises!.map((own) => proofs.get(own)!);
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
