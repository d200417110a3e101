import DataLoader from 'dataloader';
import type { GraphQLResolveInfo } from 'graphql';
import type { Answers, AskOptions, AtomInput, AtomPage, Params, PatternInput } from '../../knowledge/index.js';
import { atomsResolver } from './atoms.js';
import type { RequestContext } from '../context.js';
import type { Resolvers } from '../module.js';
import { KbFile, KbJSON, KbTerm } from '../scalars.js';

export interface Tile {
  readonly title: string;
  readonly query: string;
  readonly view: 'table' | 'graph' | 'chart' | 'number';
}

export interface About {
  readonly version: string;
  readonly dashboard: readonly Tile[];
}

/** From here on rows bypass GraphQL's check of each value, which costs three times what the rest of a reply does. */
const MANY_ROWS = 64;
const RECORDS_AT_ONCE = 4096;
const CHECKS = {};
const ENUMERATIONS = {};

export function coreResolvers({ version, dashboard }: About): Resolvers {
  const answers = (_: unknown, args: AskOptions & { query: string }, context: RequestContext): Promise<Answers> =>
    context.enquiry.ask(args.query, { ...args, sorted: context.isLive });
  return {
    KbJSON,
    KbTerm,
    KbFile,
    KbTileView: { TABLE: 'table', GRAPH: 'graph', CHART: 'chart', NUMBER: 'number' },
    KbPendingState: { COMPLETING: 'completing', UNDOING: 'undoing', IN_DOUBT: 'in doubt' },
    Query: {
      answers,
      entails: (_, args: { query: string; params?: Params }, { enquiry }) => enquiry.entails(args.query, args.params),
      check: (_, atom: AtomInput, context) => checks(context).load(atom),
      async enumerate(_, pattern: PatternInput, context): Promise<AtomPage> {
        const page = await enumerations(context).load(pattern);
        context.spend(page.atoms.length * (pattern.pattern.length + 2));
        return page;
      },
      stores: (_, __, { kb, caller }) => kb.stores(caller.visible),
      pending: (_, __, { kb, caller }) => (caller.refusal ? Promise.reject(caller.refusal) : kb.pending()),
      predicates: (_, __, { kb, caller }) => kb.predicates(caller.visible),
      gateway: (_, __, { kb, caller }) => ({
        version,
        admin: !caller.refusal,
        prefixes: kb.prefixes,
        dashboard: dashboard.filter(({ query }) => kb.mayShow(query, caller.visible)),
      }),
    },
    Subscription: { answers },
    Mutation: {
      abandonPending: (_, { id }: { id?: string | null }, context) =>
        context.mutate(() => context.kb.abandonPending(id ?? undefined, context.deadline)),
      addAtoms: atomsResolver('add'),
      removeAtoms: atomsResolver('remove'),
    },
    KbAnswers: {
      rows({ rows, columns }: Answers, _, context, { path }: GraphQLResolveInfo): unknown {
        context.spend(rows.length * columns.length, 0);
        if (rows.length < MANY_ROWS) return rows;
        context.inserts.push({ path, value: rows });
        return [];
      },
      records(answers: Answers, _, context): unknown {
        context.spend(answers.rows.length * answers.columns.length);
        return answers.rows.length > RECORDS_AT_ONCE ? recordsPausing(answers, context) : answers.records;
      },
      count: (answers: Answers) => answers.count(),
      plan({ plan }: Answers, _, context, { path }: GraphQLResolveInfo): unknown {
        context.volatile.push(path);
        return plan;
      },
    },
  };
}

async function recordsPausing(answers: Answers, { deadline }: RequestContext): Promise<unknown[]> {
  const records: unknown[] = [];
  for (let start = 0; start < answers.rows.length; start += RECORDS_AT_ONCE) {
    records.push(...answers.recordsOf(answers.rows.slice(start, start + RECORDS_AT_ONCE)));
    await deadline.pause();
  }
  return records;
}

function checks(context: RequestContext): DataLoader<AtomInput, boolean> {
  return context.perReading(CHECKS, () => loaderOf((atoms: readonly AtomInput[]) => context.enquiry.check(atoms)));
}

function enumerations(context: RequestContext): DataLoader<PatternInput, AtomPage> {
  return context.perReading(ENUMERATIONS, () =>
    loaderOf((patterns: readonly PatternInput[]) => context.enquiry.enumerate(patterns)),
  );
}

/** If a batch fails on one key's input, each key is asked alone, so that the error lands on the field that caused it. */
function loaderOf<Key, Value>(load: (keys: readonly Key[]) => Promise<Value[]>): DataLoader<Key, Value> {
  const alone = (key: Key): Promise<Value | Error> =>
    load([key]).then(
      ([value]) => value!,
      (error: Error) => error,
    );
  return new DataLoader(
    (keys) =>
      load(keys).catch((error: { code?: string }) => {
        if (error.code !== 'BAD_INPUT' || keys.length === 1) throw error;
        return Promise.all(keys.map(alone));
      }),
    { cache: false },
  );
}
