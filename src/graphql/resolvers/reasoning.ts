import { basename } from 'node:path';
import {
  proofSteps,
  proofText,
  ruleText,
  type AtomInput,
  type Params,
  type RuleChange,
  type RuleEntry,
} from '../../knowledge/index.js';
import { badInput } from '../../logic/index.js';
import type { ClassEntry, Proof } from '../../reasoning/index.js';
import type { RequestContext } from '../context.js';
import type { Resolvers } from '../module.js';

interface RuleArgs {
  readonly ids?: readonly string[] | null;
  readonly text?: string | null;
  readonly strict?: boolean;
}

export const reasoningResolvers: Resolvers = {
  KbVerdict: { YES: 'yes', NO: 'no', UNKNOWN: 'unknown' },
  Query: {
    rewrite: (_, { query }: { query: string }, { enquiry }) => enquiry.rewrite(query),
    why: (_, atom: AtomInput, { enquiry }) => enquiry.why(atom),
    whyAnswer: (_, args: { query: string; row: (string | null)[]; params?: Params }, { enquiry }) =>
      enquiry.whyAnswer(args.query, args.row, args.params),
    rules: (_, __, { kb, caller }) => kb.rules(caller.visible),
    violations: (_, { first }: { first: number }, { enquiry }) => enquiry.violations(first),
    contained: (_, args: { query: string; in: string }, { enquiry }) => enquiry.contained(args.query, args.in),
    satisfiable: (_, { description }: { description: string }, { enquiry }) => enquiry.satisfiable(description),
    subsumes: (_, args: { general: string; specific: string }, { enquiry }) =>
      enquiry.subsumes(args.general, args.specific),
    classHierarchy: (_, __, { enquiry }) => enquiry.classHierarchy(),
  },
  Mutation: {
    addRules: (_, { text }: RuleArgs, context) => changeRules({ add: text }, context),
    removeRules(_, { ids, text, strict }: RuleArgs, context): Promise<unknown> {
      if (!ids && typeof text !== 'string') throw badInput('Give "ids", "text", or both');
      return changeRules({ removeIds: ids, remove: text, strict }, context);
    },
    replaceRules: (_, { ids, text, strict }: RuleArgs, context) =>
      changeRules({ removeIds: ids, add: text, strict }, context),
  },
  KbProof: {
    predicate: ({ atom }: Proof) => atom.predicate,
    terms: ({ atom }: Proof) => atom.terms,
    rule: ruleText,
    // Proofs share steps, so a tree of them can be far larger than the proof.
    premises: ({ premises }: Proof, _, context) => spent(premises, 20 * premises.length, context),
    steps(proof: Proof, _, context): unknown {
      const steps = proofSteps(proof);
      return spent(steps, 10 * steps.length, context);
    },
    text(proof: Proof, _, context): string {
      const text = proofText(proof);
      return spent(text, text.length / 10, context);
    },
  },
  KbRule: {
    label: ({ clause }: RuleEntry) => clause.label,
    isConstraint: ({ clause }: RuleEntry) => clause.kind === 'constraint',
    file: ({ clause, added }: RuleEntry) => (added ? null : basename(clause.place?.file ?? 'config')),
  },
  KbClass: { undecided: ({ unknown }: ClassEntry) => unknown },
};

function changeRules(change: RuleChange & Pick<RuleArgs, 'strict'>, context: RequestContext): Promise<unknown> {
  return context.mutate(() => context.kb.changeRules(change, context.deadline));
}

function spent<T>(value: T, cost: number, context: RequestContext): T {
  context.spend(cost);
  return value;
}
