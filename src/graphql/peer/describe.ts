import type { StoreHandle } from '../../federation/index.js';
import { predicateKey, type Predicate } from '../../logic/index.js';
import { bidOf } from '../../query/index.js';
import { MAX_HOPS, type Announcement, type Description, type GatewayId } from '../../store/peer/index.js';
import { isGateway, type PeerRequest } from './peer-request.js';

type Route = readonly GatewayId[];

/** True figures would tell a role with row policies of the atoms that it does not see. */
const BLIND_BID = { rows: 1000, callCost: 1000, keyCost: 10, rowCost: 5 };
const BLIND_SHARE = 0.01;

/** Answers from what is known here, and asks no store. */
export function describe(
  peerRequest: PeerRequest,
  predicates: readonly Predicate[] = peerRequest.kb.federation.ownership.predicates(),
): Description {
  const visible = predicates.filter(({ name }) => peerRequest.caller.visible?.(name) ?? true);
  const unreached = routesToUnreached(peerRequest);
  return {
    id: peerRequest.id,
    mayHoldMore: unreached.length > 0,
    unreached,
    predicates: visible.flatMap((predicate) => announce(predicate, peerRequest) ?? []),
  };
}

/** The ways to each gateway with a store whose predicates are not known. As with predicates, none leads through the asker. */
function routesToUnreached({ kb, id, trail }: PeerRequest): GatewayId[][] {
  const routes = kb.federation.handles.flatMap(({ failure, catalog, mayHoldMore, store }): readonly Route[] => {
    if (failure) return !catalog || mayHoldMore ? [[]] : [];
    return (store as { unreached?: readonly Route[] }).unreached ?? [];
  });
  const longestFirst = routes
    .filter((route) => route.length + 1 < MAX_HOPS && !route.some((stop) => trail.includes(stop)))
    .map((route) => [id, ...route])
    .sort((a, b) => b.length - a.length);
  return [...new Map(longestFirst.map((route) => [route.at(-1), route])).values()];
}

/** What is reached only by way of the asker is left out, or a predicate would go round a cycle for ever. */
function announce(predicate: Predicate, { kb, caller, id, trail }: PeerRequest): Announcement | undefined {
  const key = predicateKey(predicate);
  const routesOf = ({ catalog }: StoreHandle): Route[] =>
    (catalog?.has(key) ? (catalog.get(key)!.routes ?? [[]]) : [])
      .map((route) => [id, ...route])
      .filter((route) => route.length < MAX_HOPS && !route.some((stop) => trail.includes(stop)));
  const owners = kb.federation.handles.filter((handle) => routesOf(handle).length);
  if (!owners.length) return undefined;
  const longestFirst = owners.flatMap(routesOf).sort((a, b) => b.length - a.length);
  const holdings = owners.map(({ catalog }) => catalog!.get(key)!);

  const positions = Array.from({ length: predicate.arity }, (_, position) => position);
  const bidWith = (isBound: (position: number) => boolean): ReturnType<typeof bidOf> =>
    bidOf(owners, predicate, positions.filter(isBound));
  const required = bidWith(() => false) ? [] : positions.filter((one) => !bidWith((other) => other !== one));
  const bid = bidWith((position) => required.includes(position)) ?? bidWith(() => true)!;
  const rowsWith = (one: number): number => bidWith((other) => other === one || required.includes(other))?.rows ?? 0;
  const announcement = {
    name: predicate.name,
    arity: predicate.arity,
    isFixed: !owners.some((owner, i) => owner.store.writable && !isGateway(owner) && holdings[i]!.source !== 'view'),
    atomCount: owners.length === 1 && !owners[0]!.failure ? holdings[0]!.atomCount : undefined,
    routes: [...new Map(longestFirst.map((route) => [route.at(-1), [...route]])).values()],
    required,
    bid,
    shares: positions.map((position) => (bid.rows ? rowsWith(position) / bid.rows : 1)),
  };
  if (!caller.visible?.rows) return announcement;
  return { ...announcement, atomCount: undefined, bid: BLIND_BID, shares: positions.map(() => BLIND_SHARE) };
}
