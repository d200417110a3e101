import { z } from 'zod';
import { parsePredicate } from '../../formats/index.js';
import type { AccessOptions, NamePattern, Role } from '../../graphql/index.js';
import { didYouMean, iriOf, type Prefixes } from '../../logic/index.js';
import type { ConfigDocument } from './document.js';
import { section } from './validate.js';

const text = z.string().min(1, 'This is empty.');
const patterns = z.array(text).optional();

export const accessShape = section({
  jwt: section({
    secret: z.string().min(32, 'A secret needs at least 32 characters.').optional(),
    publicKey: text.optional(),
    issuer: text.optional(),
    audience: text.optional(),
    rolesClaim: text.optional(),
  })
    .refine(({ secret, publicKey }) => !secret !== !publicKey, 'Give either "secret" or "publicKey".')
    .optional(),
  roles: z
    .record(text, section({ admin: z.boolean().optional(), token: text.optional(), allow: patterns, deny: patterns }))
    .default({}),
  anonymous: text.optional(),
});

export function readAccess(
  { jwt, roles: written, anonymous }: z.output<typeof accessShape>,
  prefixes: Prefixes,
  document: ConfigDocument,
  env: NodeJS.ProcessEnv,
): AccessOptions {
  const roles = new Map<string, Role>();
  for (const [name, role] of Object.entries(written)) {
    const path = ['access', 'roles', name];
    if (role.admin && (role.allow || role.deny))
      throw document.mistake(path, 'An admin sees everything, so it takes neither "allow" nor "deny".');
    const read = (key: 'allow' | 'deny'): NamePattern[] | undefined =>
      role[key]?.map((pattern, i) => document.at([...path, key, i], () => namePattern(pattern, prefixes)));
    roles.set(name, { ...role, allow: read('allow'), deny: read('deny') });
  }
  if (jwt && !roles.size)
    throw document.mistake(['access', 'jwt'], 'Tokens name roles, so "access.roles" is needed too.');
  if (anonymous !== undefined && !roles.has(anonymous))
    throw document.mistake(['access', 'anonymous'], `There is no such role.${didYouMean(anonymous, roles.keys())}`);
  if (anonymous !== undefined && roles.get(anonymous)!.admin)
    throw document.mistake(['access', 'anonymous'], 'Requests without a token cannot have an admin role.');
  const [adminToken, readToken] = ['BERING_ADMIN_TOKEN', 'BERING_READ_TOKEN'].map(
    (name) => env[name]?.trim() || undefined,
  );
  return { adminToken, readToken, jwt, roles, anonymous };
}

/** A predicate, or the start of some with `*` for the rest: `salary*`, `hr:*`, `<http://example.org/hr/*>`. */
function namePattern(pattern: string, prefixes: Prefixes): NamePattern {
  const start = pattern.replace(/\*(>?)$/, '$1');
  if (start === pattern) return { name: parsePredicate(pattern, prefixes) };
  return { start: start && iriOf(parsePredicate(start, prefixes)) };
}
