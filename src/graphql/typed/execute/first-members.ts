import type { ReadTransaction } from '../../../knowledge/index.js';
import { atomText, predicateOf, type Algebra, type Atom, type Variable } from '../../../logic/index.js';
import { relevantRules } from '../../../reasoning/index.js';
import type { FirstMembers } from '../../../store/index.js';
import { readLists, type Listing, type Stretch } from './listing.js';
import { SELF, VALUE } from '../schema/model.js';
import { Parents } from './parents.js';
import type { Rank } from './ranking.js';

/** A class up to this size is read whole in about the time that its store takes to sort it. */
const SMALL_CLASS = 4096;

/**
 * The start of a large class in the order of its ids or of one field, sorted by the store that holds both.
 * After a rank, it is what follows that among the first few thousand. Undefined unless that makes `least` rows.
 */
export async function readStart(
  transaction: ReadTransaction,
  listing: Listing,
  { counted, after, least = listing.first }: { counted: boolean; after?: Rank; least?: number },
): Promise<Stretch | undefined> {
  if (least >= SMALL_CLASS) return undefined;
  const found = await askStore(transaction, listing, after ? SMALL_CLASS : least + 1, counted);
  if (!found?.members.length) return undefined;
  const { ranks, offered } = (await readLists(transaction, listing, { among: Parents.of(found.members), after }))
    .lists[0]!;
  if (offered <= least) return undefined;
  // The last one that was found only tells that there are more.
  return { ranks: ranks.slice(0, offered - 1), hasMore: true, total: found.total ?? NaN };
}

/** The size of a large class, if its store can count it. */
export async function readSize(transaction: ReadTransaction, listing: Listing): Promise<number | undefined> {
  // A query on inconsistent data carries a warning, which only evaluating it gives.
  if (transaction.roleContext.theory.constraints.length) return undefined;
  return (await askStore(transaction, { ...listing, sorts: [] }, 0, true))?.total;
}

async function askStore(
  transaction: ReadTransaction,
  { algebra, sorts, descending }: Listing,
  count: number,
  counted: boolean,
): Promise<FirstMembers | undefined> {
  const atoms = [soleAtom(algebra, [SELF]), ...(sorts[0] ? [soleAtom(sorts[0].algebra, [SELF, VALUE])] : [])];
  if (sorts.length > 1 || !atoms.every((atom) => atom !== undefined)) return undefined;
  const { roleContext, run, report, deadline } = transaction;
  const [members, by] = atoms.map(predicateOf);
  const owners = atoms.map((atom) => run.sources.owners(predicateOf(atom)));
  const owner = owners[0]![0];
  if (!owner?.firstMembers || owners.some((all) => all.length !== 1 || all[0] !== owner)) return undefined;
  if (!((owner.bid(members!, [])?.rows ?? 0) > SMALL_CLASS)) return undefined;
  if (roleContext.theory.top === members!.name || relevantRules(roleContext.theory.rules, atoms).length)
    return undefined;

  const start = performance.now();
  const request = { members: members!, by, descending: descending[0] ?? false, count, counted };
  const found = await owner.firstMembers(request, deadline);
  if (!found) return undefined;
  transaction.dependOn(algebra);
  const line = report.step(count ? 'sort and limit' : 'count', atoms.map(atomText), [owner.name]);
  line.calls++;
  line.rows += found.members.length;
  line.milliseconds += performance.now() - start;
  return found;
}

/** The atom of a query that asks for nothing but it, with these terms. */
function soleAtom(algebra: Algebra, terms: readonly Variable[]): Atom | undefined {
  if (algebra.kind !== 'match') return undefined;
  const { atoms, negated, conditions } = algebra.body;
  const isSole = atoms.length === 1 && negated.length + conditions.length === 0;
  return isSole && atoms[0]!.terms.join() === terms.join() ? atoms[0] : undefined;
}
