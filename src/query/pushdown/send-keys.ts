import {
  DEFAULT_LIMITS,
  FALSE,
  atomsOf,
  bodyOf,
  boundVariables,
  expressionVariables,
  mapChildren,
  variablesOf,
  type Algebra,
  type Atom,
  type Body,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { Reader } from '../../store/index.js';
import { START } from '../batch.js';
import { isInstant } from '../expressions/index.js';
import { estimateRows } from '../operators/match.js';
import type { Compile, Run } from '../run.js';
import { homeOf, sizeOf, soleOwner, splitBody } from './owners.js';

/** An estimate that is this many times the allowance is believed without a try. */
const HOPELESS = 8;
/** What a streamed and probed row costs, in sent keys. */
const STREAMED_ROW_COST = 4;

/**
 * A semi-join reduction. Where other stores only narrow one variable of a match, their part is run first, and its values
 * go into the tree as a list, which the largest store may then take whole. Undefined if there is none, or they are too many.
 * `top` is the size of a sorted page. With k of n keys passing, streaming it in order reads top·n/k rows, so sending pays up to about √(top·n).
 */
export async function sendKeys(
  node: Algebra,
  top: number | undefined,
  run: Run,
  compile: Compile,
): Promise<Algebra | undefined> {
  const home = homeOf(atomsOf(node), run);
  if (!home) return undefined;
  const probes: Match[] = [];
  const outline = reduced(node, home, run, (probe) => (probes.push(probe), []));
  // A group gains even if foreign fields remain, since the rest of it can then be aggregated early.
  if (!probes.length || (node.kind !== 'group' && soleOwner(outline, run) !== home)) return undefined;
  const { maxSentKeys } = run.limits ?? DEFAULT_LIMITS;
  const lists = await Promise.all(
    probes.map((probe) => {
      const size = Math.max(...probe.body.atoms.map((atom) => sizeOf(atom, run)));
      const most =
        top === undefined || !size
          ? maxSentKeys
          : Math.min(maxSentKeys, Math.ceil(Math.sqrt(STREAMED_ROW_COST * top * size)));
      return valuesOf(probe, most, run, compile);
    }),
  );
  if (lists.includes(undefined)) return undefined;
  run.report.step(`pass: send keys, ${lists.flat().length} to ${home.name}`);
  return reduced(node, home, run, () => lists.shift()!);
}

async function valuesOf(probe: Match, most: number, run: Run, compile: Compile): Promise<Term[] | undefined> {
  const isNarrowed = probe.body.conditions.length > 0;
  if (estimateRows(probe, run) > most * (isNarrowed ? HOPELESS : 1)) return undefined;
  const terms: Term[] = [];
  for await (const { columns } of compile(probe)(START, most + 1)) {
    for (const term of columns[0]!) terms.push(term!);
    if (terms.length > most) return undefined;
  }
  // `in` would take two spellings of a moment as one.
  return terms.some(isInstant) ? undefined : terms;
}

function reduced(node: Algebra, home: Reader, run: Run, listFor: (probe: Match) => readonly Term[]): Algebra {
  if (node.kind === 'lookup') return { ...node, input: reduced(node.input, home, run, listFor) };
  if (node.kind !== 'match') return mapChildren(node, (child) => reduced(child, home, run, listFor));
  const { own, foreign, shared } = splitBody(node.body, home, run);
  const outer = [...new Set([...shared, ...node.variables])];
  const parts = foreign.atoms.length ? partsBy(outer, foreign) : undefined;
  // A part that has a variable to itself is joined, and not only a test.
  if (!parts || (own.atoms.length && [...parts.keys()].some((variable) => !shared.includes(variable)))) return node;
  const lists = [...parts].map(([variable, body]): Expression => {
    const terms = listFor({ kind: 'match', variables: [variable], body });
    return terms.length || !own.atoms.length ? { operator: 'in', args: [variable].concat(terms) } : FALSE;
  });
  return { ...node, body: { ...own, conditions: [...own.conditions, ...lists] } };
}

/** The body's connected parts, by the one outer variable that each has and binds. Undefined if some part has another number. */
function partsBy(outer: readonly Variable[], body: Body): Map<Variable, Body> | undefined {
  const parts = new Map<Variable, Body>();
  let count = 0;
  for (const variable of outer) {
    const reached = new Set([variable]);
    const touches = (variables: readonly Variable[]): boolean => variables.some((one) => reached.has(one));
    const grows = (variables: readonly Variable[]): void =>
      void (touches(variables) && variables.forEach((one) => reached.add(one)));
    for (let before = 0; before < reached.size;) {
      before = reached.size;
      for (const atoms of [...body.atoms.map((atom): readonly Atom[] => [atom]), ...body.negated])
        grows(variablesOf(atoms));
      for (const condition of body.conditions) grows(expressionVariables(condition));
    }
    const part: Body = {
      ...bodyOf(
        body.atoms.filter(({ terms }) => touches(terms)),
        body.conditions.filter((test) => touches(expressionVariables(test))),
      ),
      negated: body.negated.filter((atoms) => touches(variablesOf(atoms))),
    };
    const size = part.atoms.length + part.conditions.length + part.negated.length;
    if (!size) continue;
    if (outer.some((other) => other !== variable && reached.has(other)) || !boundVariables(part).has(variable))
      return undefined;
    count += size;
    parts.set(variable, part);
  }
  return count === body.atoms.length + body.conditions.length + body.negated.length ? parts : undefined;
}
