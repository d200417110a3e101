import {
  DEFAULT_LIMITS,
  atomsOf,
  certainVariables,
  expressionText,
  predicateOf,
  visibleVariables,
  type Algebra,
  type Order,
} from '../../logic/index.js';
import { MAX_BATCH } from '../../store/index.js';
import { batchOf, sliceRows, type Batch } from '../batch.js';
import { leadingMatch, type CandidateSource } from '../ordering/candidates.js';
import { indexCandidates } from '../ordering/index-candidates.js';
import { firstWhere } from '../ordering/ordered-index.js';
import { storeCandidates, valueCandidates } from '../ordering/store-candidates.js';
import { TopK, compareRanks, keyOf, type Rank, type Ranked } from '../ordering/top-k.js';
import { pushesDown } from '../pushdown/owners.js';
import { bidOf, readersOf } from '../relation.js';
import { RowSet } from '../row-set.js';
import type { Compile, Operator, Run } from '../run.js';
import { estimateRows } from './match.js';

/** The sorted rows after a cursor. */
interface Window {
  readonly after: Rank;
  readonly items: readonly Ranked[];
  readonly isLast: boolean;
  readonly bytes: number;
}

/** Each round of candidates is this many times the last, unless their pass rate tells how many are needed. */
const GROWTH = 8;
const MOST_CANDIDATES = 250_000;
const PAGES_AHEAD = 200;
const MOST_ROWS_AHEAD = 50_000;
const ITEM_BYTES = 200;

/** With `top`, only that many first rows are found. They are read in order where something can give them so. */
export function orderOperator(order: Order, input: Operator, top: number, run: Run, compile: Compile): Operator {
  const variables = visibleVariables(order);
  const isPage = top < MOST_ROWS_AHEAD && order.per === undefined && order.keys.length > 0 && pushesDown(run);

  /** The first rows among those that the keys lead to. */
  async function ranked(keys: Batch, count: number, into?: TopK): Promise<TopK> {
    const best = into ?? new TopK(order, variables, count, run);
    for (let start = 0; start < keys.size; start += MAX_BATCH)
      for await (const batch of input(sliceRows(keys, start, start + MAX_BATCH))) await best.add(batch);
    return best;
  }

  /** Reads candidates in order and probes the input with them, until no later one can enter the page. */
  async function streamed(source: CandidateSource): Promise<TopK | undefined> {
    const seen = new RowSet();
    let best = new TopK(order, variables, top, run);
    const line = run.report.step(
      `read in order from ${source.name}`,
      order.keys.map((key) => expressionText(key.expression)),
    );
    for (let count = top + Math.max(8, top >> 2); ;) {
      const found = await source.read(count);
      if (!found) break;
      if (source.isWhole) {
        best.release();
        await (best = new TopK(order, variables, top, run)).add(found.rows);
      } else await ranked(seen.addNew(found.rows), top, best);
      line.estimatedRows = count;
      const items = await best.items();
      if (!found.frontier || (items.length >= top && compareRanks(items.at(-1)!.rank, found.frontier, order.keys) < 0))
        return best;
      // Streaming on would read `needed` rows, and filtering first about `share` of all.
      const share = (items.length + 0.5) / count;
      const needed = items.length < top ? top / share : 0;
      count = Math.ceil(needed ? Math.min(count * GROWTH * 2, Math.max(count * 2, needed * 1.5)) : count * GROWTH);
      if (needed > share * source.total * 2 || count > Math.min(MOST_CANDIDATES, Math.max(source.total, 2 * top)))
        break;
    }
    best.release();
    return undefined;
  }

  async function inOrder(): Promise<TopK | undefined> {
    const size = (node: Algebra): number =>
      Math.max(
        0,
        ...atomsOf(node).map(
          (atom) => bidOf(readersOf(predicateOf(atom), run.sources), predicateOf(atom), [])?.rows ?? 0,
        ),
      );
    const total = size(order.input);
    if (total < (run.limits ?? DEFAULT_LIMITS).minOrderedRows) return undefined;
    const stored = storeCandidates(order, run);
    const match = stored?.isWhole ? undefined : leadingMatch(order.input);
    if (match?.body.conditions.length && estimateRows(match, run) < Math.sqrt(top * total) / 2) return undefined;
    const source = stored ?? (await indexCandidates(order, run)) ?? valueCandidates(order, compile, size);
    return source && streamed(source);
  }

  /** A later page of a list that must be read whole keeps the order of the rows after it. Views change, so those are read again. */
  async function windowed(start: Batch): Promise<TopK> {
    const key = `order ${run.pages!.stampOf(order)} ${JSON.stringify({ ...order, after: undefined })}`;
    const after = order.after!.map((term, i) => keyOf(term, order.keys[i]!));
    const certain = certainVariables(order.input);
    const kept = run.pages!.cache.get<Window>(key);
    const from = kept ? firstWhere(kept.items, ({ rank }) => compareRanks(rank, after, order.keys) > 0) : 0;
    const page = kept && compareRanks(kept.after, after, order.keys) <= 0 ? kept.items.slice(from, from + top) : [];
    if (page.length === top || (page.length && kept!.isLast)) {
      const best = await ranked(
        new RowSet().addNew(
          batchOf(
            certain,
            page.map(({ row }) => row),
          ),
        ),
        top,
      );
      const items = await best.items();
      run.report.step('rows kept from the page before');
      if (items.length === page.length && items.every(({ rank }, i) => !compareRanks(rank, page[i]!.rank, order.keys)))
        return best;
      best.release();
    }
    const ahead = Math.max(top, Math.min(top * PAGES_AHEAD, MOST_ROWS_AHEAD));
    const best = await ranked(start, ahead);
    const places = certain.map((variable) => variables.indexOf(variable));
    const items = (await best.items()).map(({ rank, row }) => ({ rank, row: places.map((place) => row[place]!) }));
    const bytes = items.reduce(
      (sum, { rank }) => rank.reduce((more, part) => more + ITEM_BYTES + (part?.term.length ?? 0), sum),
      0,
    );
    const window: Window = { after, items, isLast: items.length < ahead, bytes };
    if (items.length >= (run.limits ?? DEFAULT_LIMITS).minOrderedRows) run.pages!.cache.set(key, window);
    return best;
  }

  return async function* (keys: Batch): AsyncIterable<Batch> {
    const isWhole = isPage && !keys.variables.length;
    const mayKeep = isWhole && order.after && !order.keepsEqual && run.pages;
    const best = (isWhole ? await inOrder() : undefined) ?? (await (mayKeep ? windowed(keys) : ranked(keys, top)));
    try {
      const all = await best.items();
      const items = order.per === undefined ? all.slice(0, top) : all;
      run.report.step(
        top < Infinity ? `top ${top}` : 'sort',
        order.keys.map((key) => expressionText(key.expression)),
      ).rows += items.length;
      yield* best.batches(items);
    } finally {
      best.release();
    }
  };
}
