import { z } from 'zod';
import { LOG_LEVELS } from '../../graphql/log-levels.js';
import { DEFAULT_LIMITS, type Limits } from '../../logic/index.js';
import { accessShape } from './access.js';
import { replicasShape } from './replicas.js';
import { section } from './validate.js';

/** The longest delay that a timer can hold. */
const MAX_TIMER_MS = 2 ** 31 - 1;

const text = z.string().min(1, 'This is empty.');
export const files = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(text)).default([]);
const count = z.number().int().positive('Expected a number above 0.');
const milliseconds = count.max(MAX_TIMER_MS, `Expected at most ${MAX_TIMER_MS}.`);
const prefix = z
  .string()
  .regex(/^(\p{L}([\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?)?$/u, 'A prefix is a word, without its colon.');
const origin = z
  .string()
  .refine(
    (value) => value === '*' || (URL.canParse(value) && new URL(value).origin === value),
    'Expected an origin such as https://app.example.org, with no path, or "*".',
  );

const limits = Object.fromEntries(
  Object.entries(DEFAULT_LIMITS).map(([key, value]) => [
    key,
    (key.endsWith('Ms') ? milliseconds : count).default(value),
  ]),
) as Record<keyof Limits, z.ZodDefault<z.ZodNumber>>;

/** Every top-level key. Each store's keys depend on its kind, and are checked in stores.ts. */
export const configShape = section({
  dataDir: text.default('.bering'),
  gatewayId: text.optional(),
  prefixes: z.record(prefix, text).default({}),
  stores: z.record(text, z.unknown()).refine((stores) => Object.keys(stores).length, 'Name at least one store.'),
  defaultStore: text.optional(),
  contexts: z.record(text, text).default({}),
  rules: files,
  dependencies: files,
  terminology: files,
  derived: z.enum(['memory', 'disk']).default('memory'),
  pushDown: z.boolean().default(true),
  sameAs: z.enum(['keep', 'merge']).default('keep'),
  schema: text.optional(),
  examples: text.optional(),
  dashboard: z
    .array(section({ title: text, query: text, view: z.enum(['table', 'graph', 'chart', 'number']).default('table') }))
    .default([]),
  replicas: replicasShape.optional(),
  limits: section(limits).prefault({}),
  access: accessShape.prefault({}),
  cors: section({ origins: z.array(origin).default([]) }).prefault({}),
  log: section({ level: z.enum(LOG_LEVELS).default('info'), slowQueryMs: z.number().min(0).default(1000) }).prefault(
    {},
  ),
  subscriptions: section({ pollMs: milliseconds.default(5000) }).prefault({}),
});

export type ConfigValues = z.output<typeof configShape>;
