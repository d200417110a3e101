import type { Resolvers } from '../module.js';

export const accessResolvers: Resolvers = {
  KbGateway: {
    signedIn: (_, __, { caller }) => caller.isSignedIn,
    roles: (_, __, { caller }) => caller.roles,
  },
};
