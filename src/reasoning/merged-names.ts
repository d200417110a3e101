import type { Sources } from '../federation/index.js';
import {
  allAtoms,
  childrenOf,
  isVariable,
  matchesOf,
  predicateOf,
  substituteAtom,
  substituteBody,
  variableTerm,
  type Algebra,
  type Body,
  type Match,
  type Predicate,
  type Rule,
  type Substitution,
  type Term,
  type Variable,
} from '../logic/index.js';
import type { Run } from '../query/index.js';
import type { AtomBatch, Bid, EnumerateRequest, Matches, Reader } from '../store/index.js';
import { mapBoundMatches } from './optimisation/index.js';
import { RenamingReader, type Classes } from './renaming-reader.js';
import {
  MERGED,
  RULES,
  RelationLayout,
  SAME_AS,
  TableReader,
  leavesOf,
  type Moment,
  type Tables,
} from './tables/index.js';

/** Holds of a term and the one that stands for it. */
const STANDS_FOR = '#representative';
/** The same, for a variable that may just as well have no term yet. */
const MAY_STAND_FOR = '#representative or itself';
/** In microseconds. A plan must not start from the representative where it has the term. */
const LAST_RESORT = 1e9;

/** Plans are cached by the algebra object, so the same input must give the same one. */
const RENAMED: WeakMap<Algebra, { readonly key: string; readonly algebra: Algebra }> = new WeakMap();

/**
 * The atoms of a chase hold only the term that stands for each class. So every term that comes from elsewhere, be it a
 * constant or a key, is first turned into that one. It then joins the same whether it is probed, hashed or intersected.
 */
export class MergedNames {
  constructor(
    private readonly tables: Tables,
    private readonly moment: Moment,
  ) {}

  /** `given` are the variables that keys will bind. */
  inQuery(algebra: Algebra, given: readonly Variable[]): Algebra {
    return this.renamed(algebra, given, [...given, ...foreignVariables(algebra)]);
  }

  inConstants(algebra: Algebra): Algebra {
    return this.renamed(algebra, [], []);
  }

  inRules(rules: readonly Rule[]): readonly Rule[] {
    const aliases = this.aliasesIn(
      rules.flatMap(({ head, body }) => [...head.flatMap(({ terms }) => terms), ...termsOf(body)]),
    );
    if (!aliases.size) return rules;
    return rules.map((rule) => ({
      ...rule,
      head: rule.head.map((atom) => substituteAtom(atom, aliases)),
      body: substituteBody(rule.body, aliases),
    }));
  }

  /** The stated atoms as they are after the merges. On those, the other rules need no equality rule. */
  inPlace({ sources, memory }: Run): Sources {
    const {
      tables: { aliases },
      moment: { epoch },
    } = this;
    const known = new Map<Term, readonly Term[]>();
    const classes: Classes = {
      representative: (term) => aliases.termAt(term, epoch),
      members(term: Term): readonly Term[] | undefined {
        const names = known.get(term) ?? aliases.namesAt(term, epoch);
        return names.length > 1 ? (known.set(term, names), names) : undefined;
      },
    };
    return {
      owners: (predicate) => sources.owners(predicate).map((owner) => new RenamingReader(owner, classes, memory)),
      predicates: () => sources.predicates(),
    };
  }

  /** The sources, with what the renamed query reads, and with `owl:sameAs` true of the names that were merged. */
  over(sources: Sources): Sources {
    const { tables, moment } = this;
    const find = (term: Term): Term => tables.aliases.termAt(term, moment.epoch);
    const links = new Map([
      [STANDS_FOR, [new RepresentativeReader(find, LAST_RESORT)]],
      [MAY_STAND_FOR, [new RepresentativeReader(find, 2)]],
    ]);
    const merged = new TableReader(new RelationLayout(tables, MERGED), moment);
    return {
      owners(predicate: Predicate): readonly Reader[] {
        const owners = links.get(predicate.name) ?? sources.owners(predicate);
        return predicate.name === SAME_AS && predicate.arity === predicateOf(MERGED).arity
          ? [...owners, merged]
          : owners;
      },
      predicates: (): readonly Predicate[] => sources.predicates(),
    };
  }

  private renamed(algebra: Algebra, given: readonly Variable[], foreign: readonly Variable[]): Algebra {
    const aliases = this.aliasesIn(matchesOf(algebra).flatMap(({ body }) => termsOf(body)));
    if (!aliases.size && !foreign.length) return algebra;
    const key = [...aliases, foreign].join('\n');
    if (RENAMED.get(algebra)?.key !== key) {
      const ends = pathEnds(algebra);
      const renamed = mapBoundMatches(algebra, given, (match, known) => {
        const linkOf = (own: Variable): Term | undefined =>
          ends.includes(own) ? MAY_STAND_FOR : known.includes(own) ? STANDS_FOR : undefined;
        return rename(match, aliases, (own) => (foreign.includes(own) ? linkOf(own) : undefined));
      });
      RENAMED.set(algebra, { key, algebra: renamed });
    }
    return RENAMED.get(algebra)!.algebra;
  }

  private aliasesIn(terms: readonly Term[]): Substitution {
    const aliases = new Map<Term, Term>();
    for (const term of terms) {
      const kept = isVariable(term) ? term : this.tables.aliases.termAt(term, this.moment.epoch);
      if (kept !== term) aliases.set(term, kept);
    }
    return aliases;
  }
}

function termsOf(body: Body): Term[] {
  return [...allAtoms(body).flatMap(({ terms }) => terms), ...body.conditions.flatMap(leavesOf)];
}

/** The variables that may get their terms from elsewhere than an atom. */
function foreignVariables(node: Algebra): readonly Variable[] {
  const below = childrenOf(node).flatMap(foreignVariables);
  if (node.kind === 'values') return node.variables;
  if (node.kind === 'path') return [...below, ...node.link];
  return node.kind === 'extend' ? [...below, node.variable] : below;
}

function pathEnds(node: Algebra): readonly Variable[] {
  return [...(node.kind === 'path' ? node.link : []), ...childrenOf(node).flatMap(pathEnds)];
}

/** `linkOf` gives the predicate that leads from a variable to its representative, if it needs one. */
function rename(match: Match, aliases: Substitution, linkOf: (variable: Variable) => Term | undefined): Match {
  const inner = new Map(match.variables.filter(linkOf).map((own) => [own, variableTerm(`#merged ${own}`)]));
  const body = substituteBody(match.body, new Map([...aliases, ...inner]));
  const links = [...inner].map((terms) => ({ predicate: linkOf(terms[0])!, terms }));
  return { ...match, body: { ...body, atoms: [...links, ...body.atoms] } };
}

/** From a representative it leads only to that term itself, so that an answer shows one name. It cannot be listed. */
class RepresentativeReader implements Reader {
  readonly name: string = RULES;
  readonly virtual: boolean = true;

  constructor(
    private readonly find: (term: Term) => Term,
    private readonly backwardCost: number,
  ) {}

  bid(_: Predicate, bound: readonly number[]): Bid | undefined {
    const callCost = bound[0] === 0 ? 1 : this.backwardCost;
    return bound.length ? { rows: bound.length === 1 ? 1 : 0.01, callCost, keyCost: 0.05, rowCost: 0 } : undefined;
  }

  async *enumerate({ bound, keys: { size, columns } }: EnumerateRequest): AsyncIterable<Matches> {
    const terms = columns[0]!;
    yield { size, keyRows: [...terms.keys()], columns: [bound[0] === 0 ? terms.map(this.find) : terms] };
  }

  async check({ columns: [terms, kept] }: AtomBatch): Promise<readonly boolean[]> {
    return terms!.map((term, row) => this.find(term) === kept![row]);
  }
}
