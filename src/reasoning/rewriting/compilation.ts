import { badInput, type Query, type Rule } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Deadline } from '../../store/index.js';
import { PredicateIndex, relevantRules, unrewritable } from '../analysis/index.js';
import { Hierarchy, isHierarchical } from './hierarchy.js';
import { pieceRules, type PieceRule } from './piece-rule.js';

export interface CompiledRules {
  readonly hierarchy: Hierarchy;
  /** The other rules, by head. Each head is saturated, so plain unifiers find what unifiers modulo the hierarchy would. */
  readonly producers: PredicateIndex<PieceRule>;
}

/** Other requests get a turn after each 2⁸ rules. */
const SLICE_BITS = 8;

/** Whoever needs the result carries the work on, so one request's time-out costs the others nothing. */
interface Compiler {
  readonly work: Generator<undefined, CompiledRules>;
  result?: CompiledRules | undefined;
}

/** A list of rules, compiled once for all queries. */
interface Compilation {
  /** Whether some rule is generic, or of no use to rewriting, so that it matters which rules bear on a query. */
  readonly isMixed: boolean;
  ordered?: Compiler;
  flat?: Compiler;
}

const COMPILATIONS: WeakMap<readonly Rule[], Compilation> = new WeakMap();

/** Throws if a rule that bears on the query is one that rewriting cannot use. */
export async function compileRules(query: Query, rules: readonly Rule[], deadline: Deadline): Promise<CompiledRules> {
  if (query.body.negated.length > 0) throw badInput('A query with a negation cannot be rewritten', query.place);
  if (!COMPILATIONS.has(rules))
    COMPILATIONS.set(rules, { isMixed: unrewritable(rules) !== undefined || rules.some(hasGenericAtom) });
  const known = COMPILATIONS.get(rules)!;
  const relevant = known.isMixed ? relevantRules(rules, query.body.atoms) : [];
  const refused = unrewritable(relevant);
  if (refused) throw badInput(`The query cannot be rewritten: ${refused.reason}`, refused.rule.place);
  // A generic atom has no one place in a hierarchy of predicates.
  const compiler =
    query.body.atoms.some(isGeneric) || relevant.some(hasGenericAtom)
      ? (known.flat ??= { work: compile(rules, false) })
      : (known.ordered ??= { work: compile(rules, true) });
  while (!compiler.result) {
    compiler.result = compiler.work.next().value;
    if (!compiler.result) await deadline.pause();
  }
  return compiler.result;
}

function* compile(all: readonly Rule[], withHierarchy: boolean): Compiler['work'] {
  const rules: PieceRule[] = [];
  for (const rule of all) {
    if (unrewritable([rule]) || (withHierarchy && hasGenericAtom(rule))) continue;
    const before = rules.length;
    for (const piece of pieceRules(rule)) rules.push(piece);
    if (before >> SLICE_BITS !== rules.length >> SLICE_BITS) yield;
  }
  const compiled = new Set(withHierarchy ? rules.filter(isHierarchical) : []);
  const hierarchy = new Hierarchy([...compiled]);
  const producers = new PredicateIndex<PieceRule>();
  for (const [at, rule] of rules.entries()) {
    if (at && at % (1 << SLICE_BITS) === 0) yield;
    if (compiled.has(rule)) continue;
    const saturated = { head: { ...rule.head, atoms: hierarchy.saturate(rule.head.atoms) }, body: rule.body };
    for (const atom of saturated.head.atoms) producers.add(atom, saturated);
  }
  return { hierarchy, producers };
}

function hasGenericAtom({ head, body }: Rule): boolean {
  return head.some(isGeneric) || body.atoms.some(isGeneric);
}
