/**
 * What gateways say to each other. A request is one JSON object, posted to PEER_PATH. The reply is lines of JSON:
 * `{"value": …}` any number of times, and then `{"end": true}` or `{"error": {code, message}}`.
 */
import { z } from 'zod';
import { isCanonicalName } from './wire-terms.js';

export const PEER_PATH = '/peer';
export const PROTOCOL = 1;
export const MAX_HOPS = 16;
export const MAX_JOINED_ATOMS = 32;
export const MAX_JOINED_ARITY = 64;
export const MAX_FILTERS = 64;

const count = z.number().int().nonnegative();
const figure = z.number().nonnegative();
const id = z.string().regex(/^[\da-f]{16}$/);
const name = z.string().refine(isCanonicalName, 'expected a name in canonical form');
const predicate = z.object({ name, arity: count.max(65_535) });
/** `WireTerms` checks the terms, many times faster. */
const list = z.custom<readonly unknown[]>(Array.isArray, 'expected a list');
const table = { size: count, columns: z.array(list) };
const isEven = ({ size, columns }: WireTuples): boolean => columns.every(({ length }) => length === size);
const UNEVEN = 'expected "size" terms in each column';
const tuples = z.object(table).refine((rows) => isEven(rows) && (rows.columns.length > 0 || rows.size <= 1), UNEVEN);
const atoms = z
  .object({ predicate, rows: tuples })
  .refine(({ predicate, rows }) => rows.columns.length === predicate.arity, 'expected a column for each position');
const variables = z.array(z.string().regex(/^V\d{1,6}$/)).max(MAX_JOINED_ATOMS * MAX_JOINED_ARITY);

export interface WireTuples {
  readonly size: number;
  readonly columns: readonly (readonly unknown[])[];
}

const filter = z.object({
  position: count,
  operator: z.enum(['<', '<=', '>', '>=', 'strstarts', 'contains']),
  value: z.string(),
});

export const callShape = z.discriminatedUnion('call', [
  z.object({ call: z.literal('describe') }),
  z.object({ call: z.literal('check'), atoms }),
  z
    .object({
      call: z.literal('enumerate'),
      predicate,
      bound: z.array(count),
      keys: tuples,
      filters: z.array(filter).max(MAX_FILTERS).optional(),
      wanted: figure.optional(),
    })
    .refine(
      ({ predicate: { arity }, bound, keys, filters = [] }) =>
        bound.length === keys.columns.length &&
        bound.length < arity &&
        bound.every((position, i) => position < (bound[i + 1] ?? arity)) &&
        filters.every(({ position }) => position < arity && !bound.includes(position)),
      'expected ascending bound positions with a column of keys each, and filters on the others',
    ),
  z
    .object({
      call: z.literal('join'),
      atoms: z
        .array(z.object({ predicate: name, terms: z.array(z.string()).max(MAX_JOINED_ARITY) }))
        .min(1)
        .max(MAX_JOINED_ATOMS),
      bound: variables,
      keys: tuples,
      outputs: variables,
      wanted: figure.optional(),
    })
    .refine(
      ({ atoms, bound, keys, outputs }) =>
        bound.length === keys.columns.length &&
        [...bound, ...outputs].every(
          (one, i, all) => all.indexOf(one) === i && atoms.some(({ terms }) => terms.includes(one)),
        ),
      'expected distinct variables of the atoms, and a column of keys for each bound one',
    ),
  /** A trial finds out whether the write would be taken, and changes nothing. */
  z.object({ call: z.literal('write'), add: z.array(atoms), remove: z.array(atoms), isTrial: z.boolean() }),
]);

export const envelopeShape = z.object({
  protocol: z.literal(PROTOCOL, `this gateway speaks protocol ${PROTOCOL}`),
  /** The gateways that the request has come through; the last one sends it. */
  trail: z.array(id).min(1).max(MAX_HOPS, `a request may pass through at most ${MAX_HOPS} gateways`),
});

const announcementShape = predicate.extend({
  isFixed: z.boolean(),
  atomCount: figure.optional(),
  /** For each gateway that stores some of it, the shortest way there, from the one that announces it. */
  routes: z.array(z.array(id)),
  /** The positions that must be bound. */
  required: z.array(count),
  /** With just those bound. */
  bid: z.object({ rows: figure, callCost: figure, keyCost: figure, rowCost: figure }),
  /** For each position, the share of the rows that is left once it is bound too. */
  shares: z.array(figure),
});

export const descriptionShape = z.object({
  id,
  predicates: z.array(announcementShape),
  /** Whether it has a store that is down and whose predicates it does not know. */
  mayHoldMore: z.boolean(),
  /** The ways to the gateways that have such a store, its own or further on. A released gateway leaves it out. */
  unreached: z.array(z.array(id)).optional(),
});
export const matchesShape = z
  .object({ ...table, keyRows: list })
  .refine((matches) => isEven(matches) && matches.keyRows.length === matches.size, UNEVEN);
export const checksShape = z.array(z.boolean());
export const writtenShape = descriptionShape.extend({ added: count, removed: count });

export type Call = z.output<typeof callShape>;
export type WireAtoms = z.output<typeof atoms>;
export type Announcement = z.output<typeof announcementShape>;
export type Description = z.output<typeof descriptionShape>;

/** The first fault that validation found, with its place. */
export function faultIn({ issues: [issue] }: z.ZodError): string {
  return `${issue!.path.join('.') || 'the whole'}: ${issue!.message}`;
}
