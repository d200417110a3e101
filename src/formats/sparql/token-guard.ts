import { badInput, limitExceeded, type BeringError, type Limits, type Place } from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';

const ONE_GRAPH = 'A knowledge base is one graph.';
const UPDATE = 'Change facts with the addAtoms and removeAtoms mutations.';

/** The keywords of what is not supported, with advice. */
const REFUSED: ReadonlyMap<string, string> = new Map([
  ...['FROM', 'GRAPH'].map((word) => [word, ONE_GRAPH] as const),
  ...['INSERT', 'DELETE', 'WITH', 'LOAD', 'CLEAR', 'DROP', 'CREATE', 'ADD', 'MOVE', 'COPY'].map(
    (word) => [word, UPDATE] as const,
  ),
  ...['<<', '{|'].map((symbol) => [symbol, 'It belongs to RDF-star.'] as const),
  ['SERVICE', 'Add the endpoint to the config as a store.'],
]);
/** Each of these becomes a node of the algebra, or a condition to plan. */
const CLAUSES = new Set(['{', '&&', 'FILTER', 'AS', 'COUNT', 'FUNC_AGGREGATE', 'GROUP_CONCAT']);

// Sizes that are allowed for each atom of limits.maxQueryAtoms.
const CLAUSES_PER_ATOM = 3;
const VARIABLES_PER_ATOM = 5;
const TOKENS_PER_ATOM = 100;

export function unsupported(what: string, advice: string, place: Place): BeringError {
  return badInput(`${what} is not supported in SPARQL queries. ${advice}`.trimEnd(), place);
}

export function tooLarge(what: string, most: number, place: Place): BeringError {
  return limitExceeded('limits.maxQueryAtoms', `This query has more than ${most} ${what}`, place);
}

/** Sees each token before the parser does, so that a query past a limit is refused where it passes it. */
export class TokenGuard {
  /** The spellings of all variables. */
  readonly variables = new Set<string>();
  private depth = 0;
  private clauses = 0;
  private tokens = 0;

  constructor(
    private readonly limits: Limits,
    private readonly here: () => Place,
  ) {}

  check(type: string, text: string): void {
    const advice = REFUSED.get(type);
    if (advice) throw unsupported(type, advice, this.here());
    if (type === '}' || type === ')' || type === ']') this.depth--;
    if ((type === '{' || type === '(' || type === '[') && ++this.depth > this.limits.maxNesting)
      throw tooDeep(this.limits.maxNesting, this.here());
    if (type === 'VAR') this.within(this.variables.add(text.slice(1)).size, VARIABLES_PER_ATOM, 'variables');
    if (CLAUSES.has(type)) this.within(++this.clauses, CLAUSES_PER_ATOM, 'clauses');
    this.within(++this.tokens, TOKENS_PER_ATOM, 'words and symbols');
  }

  private within(count: number, perAtom: number, what: string): void {
    const most = perAtom * this.limits.maxQueryAtoms;
    if (count > most) throw tooLarge(what, most, this.here());
  }
}
