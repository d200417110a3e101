import type { Commit } from '../../../federation/index.js';
import type { KnowledgeBase, ReadTransaction } from '../../../knowledge/index.js';
import {
  bodyOf,
  isText,
  languageTerm,
  lexicalOf,
  makeAtom,
  mapMatches,
  matchesOf,
  predicateKey,
  predicateOf,
  type Algebra,
  type Atom,
  type Call,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import { columnOf } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import { SELF, VALUE } from '../schema/model.js';
import { isTagged } from '../schema/scalars.js';

/** Conditions that ask for one of some texts, in any language, at the end of an atom. */
interface Equality {
  readonly match: Match;
  readonly atom: Atom;
  readonly texts: readonly Term[];
  readonly conditions: readonly Expression[];
}

/** Every language that a predicate has had since a version. */
interface Census {
  readonly since: number;
  readonly tags: Set<string>;
  isDone: boolean;
}

const MOST_KEYS = 100_000;
const CENSUSES = new WeakMap<KnowledgeBase, Map<string, Census>>();
const EQUALITIES = new WeakMap<Algebra, { all: Equality[]; languages?: string; keyed?: Algebra }>();

/**
 * An equal query in which an equality on text of any language is a key lookup. A managed store cannot search by the
 * text alone, so the first such query reads which languages the predicate has, and commits keep that up to date.
 */
export async function withTextKeys({ kb, transaction }: RequestContext, algebra: Algebra): Promise<Algebra> {
  let known = EQUALITIES.get(algebra);
  if (!known) EQUALITIES.set(algebra, (known = { all: matchesOf(algebra).flatMap(equalitiesIn) }));
  const { all } = known;
  if (!all.length) return algebra;
  const languages: (string[] | undefined)[] = [];
  for (const { atom } of all) languages.push(await languagesOf(atom, kb, transaction));
  if (known.languages === JSON.stringify(languages)) return known.keyed!;
  known.languages = JSON.stringify(languages);
  return (known.keyed = mapMatches(algebra, (match: Match): Match => {
    let { conditions } = match.body;
    all.forEach(({ atom, texts, ...equality }, i) => {
      const tags = languages[i];
      if (equality.match !== match || !tags || tags.length * texts.length > MOST_KEYS) return;
      const keys = texts.flatMap((text) => [text, ...tags.map((tag) => languageTerm(lexicalOf(text), tag))]);
      const among: Call = { operator: 'in', args: [atom.terms[1]!, ...keys] };
      conditions = [...conditions.filter((condition) => !equality.conditions.includes(condition)), among];
    });
    return { ...match, body: { ...match.body, conditions } };
  }));
}

/** Recognises what a String filter makes of `eq` and `in`: a range, and for several texts a list of them. */
function equalitiesIn(match: Match): Equality[] {
  const calls = match.body.conditions.filter((condition) => typeof condition !== 'string');
  const isTextTerm = (arg: Expression | undefined): arg is Term => typeof arg === 'string' && isText(arg);
  const bound = (operator: string, value: Variable): Call | undefined =>
    calls.find((call) => call.operator === operator && call.args[0] === value && isTextTerm(call.args[1]));
  return match.body.atoms.flatMap((atom): Equality[] => {
    const value = atom.terms.length === 2 ? atom.terms[1]! : '';
    const [low, high] = [bound('>=', value), bound('<=', value)];
    if (!low || !high) return [];
    if (low.args[1] === high.args[1]) return [{ match, atom, texts: [low.args[1] as Term], conditions: [low, high] }];
    const list = calls.find(
      ({ operator, args: [subject] }) =>
        operator === 'in' && typeof subject === 'object' && subject.operator === 'str' && subject.args[0] === value,
    );
    return list ? [{ match, atom, texts: list.args.slice(1).filter(isTextTerm), conditions: [list] }] : [];
  });
}

/** Undefined where they cannot be known: for views, for what rules conclude, and while another request finds out. */
async function languagesOf(atom: Atom, kb: KnowledgeBase, transaction: ReadTransaction): Promise<string[] | undefined> {
  const [key, predicate] = [predicateKey(atom), predicateOf(atom)];
  const isStated =
    transaction.run.sources.owners(predicate).length > 0 && !transaction.roleContext.reasoner.derives(predicate);
  if (!isStated || kb.federation.ownership.isLive(predicate)) return undefined;
  const censuses = censusesOf(kb);
  let census = censuses.get(key);
  if (!census && transaction.version === kb.federation.version) {
    censuses.set(key, (census = { since: transaction.version, tags: new Set(), isDone: false }));
    try {
      const body = bodyOf([makeAtom(atom.predicate, [SELF, VALUE])]);
      for await (const batch of transaction.rows(
        { kind: 'match', variables: [SELF, VALUE], body },
        { reasoning: 'NONE' },
      ))
        addTags(census, columnOf(batch, VALUE) as Term[]);
      census.isDone = true;
    } finally {
      if (!census.isDone) censuses.delete(key);
    }
  }
  return census?.isDone && census.since <= transaction.version ? [...census.tags] : undefined;
}

function censusesOf(kb: KnowledgeBase): Map<string, Census> {
  if (CENSUSES.has(kb)) return CENSUSES.get(kb)!;
  const censuses = new Map<string, Census>();
  kb.federation.events.on('commit', ({ predicates, change }: Commit): void => {
    if (!change) return predicates.forEach((predicate) => censuses.delete(predicateKey(predicate)));
    for (const { predicate, columns } of change.added) {
      const census = censuses.get(predicateKey(predicate));
      if (census) addTags(census, columns[1]!);
    }
  });
  CENSUSES.set(kb, censuses);
  return censuses;
}

function addTags({ tags }: Census, terms: readonly Term[]): void {
  for (const term of terms) if (isTagged(term)) tags.add(term.slice(term.lastIndexOf('@') + 1));
}
