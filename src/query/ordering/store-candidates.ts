import {
  certainVariables,
  expressionVariables,
  variablesOf,
  visibleVariables,
  type Algebra,
  type Atom,
  type Match,
  type Order,
  type Slice,
  type Variable,
} from '../../logic/index.js';
import { OfferWithdrawn, type Reader } from '../../store/index.js';
import { START, concatenate, project, sliceRows, type Batch } from '../batch.js';
import { valuesOf } from '../expressions/index.js';
import { noteKept, offeredRows } from '../pushdown/offered.js';
import { exactOffer, ownerOf, soleOwner, splitBody } from '../pushdown/owners.js';
import type { Compile, Run } from '../run.js';
import { originOf, spineOf, type CandidateSource, type Candidates } from './candidates.js';
import { keyOf } from './top-k.js';

/** The store of the first sort key gives its share of the rows in order, as far as it can sort them. */
export function storeCandidates(order: Order, run: Run): CandidateSource | undefined {
  const first = order.keys[0]?.expression;
  const origin = typeof first === 'string' ? originOf(order.input, first) : undefined;
  const sole = soleOwner(order.input, run);
  const atom =
    origin && 'match' in origin
      ? origin.match.body.atoms.find(({ terms }) => terms.includes(first as Variable))
      : undefined;
  const home =
    sole ?? (origin && ('field' in origin ? soleOwner(origin.field.source, run) : atom && ownerOf(atom, run)));
  if (!home) return undefined;
  const anchor = origin && 'field' in origin ? origin.subject : (first as Variable);
  for (const isBare of [false, true]) {
    const input = sole && !isBare ? order.input : origin && relaxed(order.input, anchor, { home, run, isBare });
    const total = input && exactOffer(home, input)?.estimate!.rows;
    if (!input || total === undefined) continue;
    const visible = visibleVariables(input);
    const isWhole = input === order.input;
    const known = order.keys.findIndex(
      ({ expression }) => !expressionVariables(expression).every((one) => visible.includes(one)),
    );
    for (let length = known < 0 ? order.keys.length : known; length > 0; length--) {
      const sorted = byFirstKeys(order, input, length);
      if (!exactOffer(home, pageOf(sorted, 1))) continue;
      const shown = isWhole
        ? visible
        : certainVariables(input).filter((one) => certainVariables(order.input).includes(one));
      const read = (count: number): Promise<Candidates | undefined> => {
        const offer = exactOffer(home, pageOf(sorted, count));
        return candidatesIn(offeredRows(home, offer!, pageOf(sorted, count), START, run), sorted, shown, count).catch(
          (error: unknown) => {
            if (!(error instanceof OfferWithdrawn)) throw error;
            return void noteKept(run, order, `in ${home.name}, ${error.message}`);
          },
        );
      };
      return { name: home.name, total, isWhole, read };
    }
  }
  return undefined;
}

/**
 * For a descending order on a field: the greatest of its values, wherever they lie. An object sorts by its least value,
 * so it comes here no later than it should. Those without a value come last, and only the whole input can tell them.
 */
export function valueCandidates(
  order: Order,
  compile: Compile,
  total: (source: Algebra) => number,
): CandidateSource | undefined {
  const [key] = order.keys;
  const origin = typeof key?.expression === 'string' ? originOf(order.input, key.expression) : undefined;
  if (!key?.descending || !origin || !('field' in origin) || origin.field.dropsLanguage) return undefined;
  const { field, subject } = origin;
  if (!certainVariables(order.input).includes(subject) || order.after?.[0] === null) return undefined;
  const sorted = byFirstKeys(order, field.source, 1);
  return {
    name: field.label,
    total: total(field.source),
    isWhole: false,
    async read(count: number): Promise<Candidates | undefined> {
      const found = await candidatesIn(compile(pageOf(sorted, count))(START), sorted, [subject], count);
      return found.frontier && found;
    },
  };
}

function byFirstKeys({ keys, after, keepsEqual }: Order, input: Algebra, length: number): Order {
  return {
    kind: 'order',
    input,
    keys: keys.slice(0, length),
    after: after?.slice(0, length),
    keepsEqual: keepsEqual || length < keys.length,
    anyTies: true,
  };
}

function pageOf(input: Order, limit: number): Slice {
  return { kind: 'slice', input, offset: 0, limit };
}

async function candidatesIn(
  batches: AsyncIterable<Batch>,
  sorted: Order,
  shown: readonly Variable[],
  count: number,
): Promise<Candidates> {
  const all: Batch[] = [];
  for await (const batch of batches) all.push(batch);
  const rows = concatenate(visibleVariables(sorted), all);
  const last = sliceRows(rows, rows.size - 1, rows.size);
  const frontier =
    rows.size < count ? undefined : sorted.keys.map((key) => keyOf(valuesOf(key.expression, last)[0]!, key));
  return { rows: project(rows, shown), frontier };
}

interface Relaxing {
  readonly home: Reader;
  readonly run: Run;
  /** Whether to keep only what is sure to be taken: matches, their exact conditions, and fields. */
  readonly isBare: boolean;
}

/** A tree of one store that has a row for each row of the node, with the same values as far as it has them. */
function relaxed(node: Algebra, anchor: Variable, how: Relaxing): Algebra | undefined {
  const { home, run, isBare } = how;
  if (!isBare && soleOwner(node, run) === home) return node;
  if (node.kind === 'match') return relaxedMatch(node, anchor, how);
  const input = spineOf(node)
    .map((child) => relaxed(child, anchor, how))
    .find(Boolean);
  if (!input) return undefined;
  const visible = visibleVariables(input);
  if (node.kind === 'project')
    return { ...node, input, variables: node.variables.filter((one) => visible.includes(one)) };
  if (node.kind !== 'lookup' || !visible.includes(node.subject)) return input;
  const fields = node.fields.filter(
    (field) => soleOwner(field.source, run) === home && exactOffer(home, { ...node, input, fields: [field] }),
  );
  return fields.length ? { ...node, input, fields } : input;
}

function relaxedMatch(
  { variables, body }: Match,
  anchor: Variable,
  { home, run, isBare }: Relaxing,
): Match | undefined {
  const { own } = splitBody(body, home, run);
  const reached = new Set([anchor]);
  const isReached = ({ terms }: Atom): boolean => terms.some((term) => reached.has(term));
  for (let before = 0; before < reached.size;) {
    before = reached.size;
    for (const variable of variablesOf(own.atoms.filter(isReached))) reached.add(variable);
  }
  const atoms = own.atoms.filter(isReached);
  if (!atoms.length || !variables.includes(anchor)) return undefined;
  const match = (conditions: Match['body']['conditions']): Match => ({
    kind: 'match',
    variables: variables.filter((variable) => reached.has(variable)),
    body: { atoms, negated: [], conditions },
  });
  const conditions = own.conditions.filter((test) =>
    expressionVariables(test).every((variable) => reached.has(variable)),
  );
  return match(isBare ? conditions.filter((test) => exactOffer(home, match([test]))) : conditions);
}
