import { atomsOf, isGivenKeys, predicateOf, type Algebra } from '../../logic/index.js';
import type { Batch } from '../batch.js';
import { rewriteForStores } from '../passes/index.js';
import { readersOf, storeNames } from '../relation.js';
import type { Compile, Operator, Run } from '../run.js';
import { byOffer, noteKept } from './offered.js';
import { soleOwner } from './owners.js';
import { sendKeys } from './send-keys.js';

export { pushesDown } from './owners.js';

/** Where one of these stays in the gateway, the plan says why. */
const COSTLY: ReadonlySet<Algebra['kind']> = new Set(['group', 'order']);

/**
 * Offers a node to the store that has all of it. Failing that, it is rewritten so that stores can take more of it,
 * or else left to the gateway's own operator, whose inputs are offered in turn.
 */
export function pushedDown(node: Algebra, run: Run, inGateway: () => Operator, compile: Compile): Operator {
  // By whether keys are given.
  const operators: Operator[] = [];
  function rewritten(keys: Batch): Operator {
    const isKeyed = keys.variables.length > 0;
    const planned = (other: Algebra | undefined): Operator => (other ? compile(other) : inGateway());
    return (operators[Number(isKeyed)] ??= planned(rewriteForStores(node, run, isKeyed)));
  }

  async function* reduced(keys: Batch, wanted: number | undefined): AsyncIterable<Batch> {
    const top = node.kind === 'slice' ? node.offset + (node.limit ?? Infinity) : undefined;
    const other = await sendKeys(node, top, run, compile);
    yield* (other ? compile(other) : rewritten(keys))(keys, wanted);
  }

  return (keys, wanted) => {
    const owner = soleOwner(node, run);
    if (!owner) {
      const stores = COSTLY.has(node.kind)
        ? storeNames(atomsOf(node).flatMap((atom) => readersOf(predicateOf(atom), run.sources)))
        : [];
      if (stores.length > 1) noteKept(run, node, `it spans ${stores.join(' and ')}`);
      const mayReduce = node.kind === 'group' || (node.kind === 'slice' && node.input.kind === 'order');
      return mayReduce && !keys.variables.length ? reduced(keys, wanted) : rewritten(keys)(keys, wanted);
    }
    // The lookup's own operator asks for that, since an inexact answer serves it too.
    if (node.kind === 'lookup' && isGivenKeys(node.input)) return inGateway()(keys, wanted);
    const offer = owner.offer!(node, keys.variables);
    if ('declined' in offer) {
      if (COSTLY.has(node.kind) || (node.kind === 'match' && !offer.isRoutine))
        noteKept(run, node, `in ${owner.name}, ${offer.declined}`);
    } else if (offer.estimate)
      return byOffer({ owner, offer }, node, keys, wanted, run, () => inGateway()(keys, wanted));
    return rewritten(keys)(keys, wanted);
  };
}
