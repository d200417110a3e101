import { parseTerm } from '../../formats/index.js';
import { explainVisibility, type VisibilityReport } from '../../knowledge/policies/index.js';
import { BeringError } from '../../logic/index.js';
import { RequestContext } from '../context.js';
import type { Resolvers } from '../module.js';

interface WhyVisibleArgs {
  readonly term: string;
  readonly roles: readonly string[];
  readonly claims?: unknown;
}

export const accessResolvers: Resolvers = {
  Query: {
    async whyVisible(_, { term, roles, claims }: WhyVisibleArgs, { kb, caller }): Promise<VisibilityReport> {
      if (!caller.assume) throw new BeringError('FORBIDDEN', 'Only an admin may ask why a row is visible');
      const context = new RequestContext(kb, caller.assume(roles, claims));
      try {
        return await explainVisibility(parseTerm(term, kb.prefixes), context.transaction);
      } finally {
        context.close();
      }
    },
  },
  KbGateway: {
    signedIn: (_, __, { caller }) => caller.isSignedIn,
    roles: (_, __, { caller }) => caller.roles,
  },
};
