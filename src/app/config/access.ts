import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { parsePredicate } from '../../formats/index.js';
import type { AccessOptions, NamePattern, Role } from '../../graphql/index.js';
import {
  ViewShapes,
  WRITE_OPERATIONS,
  membersOf,
  readCondition,
  type RowPolicy,
  type WriteRight,
} from '../../knowledge/policies/index.js';
import { didYouMean, iriOf, type Prefixes } from '../../logic/index.js';
import { readWholeText } from '../whole-text.js';
import type { ConfigDocument, KeyPath } from './document.js';
import type { StoreConfig } from './stores.js';
import { section } from './validate.js';

const text = z.string().min(1, 'This is empty.');
const patterns = z.array(text).optional();
const oneOrMore = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(text));
const fields = z.union([z.boolean(), z.array(text)], 'Expected true, or a list of fields.').optional();
const right = z.preprocess(
  (value) => (Array.isArray(value) ? Object.fromEntries(value.map((operation) => [operation, true])) : value),
  section({ create: fields, update: fields, delete: z.boolean().optional() }),
);
const milliseconds = z.number().int().min(0, 'Expected 0 or more.').optional();
const webAddress = text.refine(
  (url) => URL.canParse(url) && /^https?:$/.test(new URL(url).protocol) && !new URL(url).username,
  'Expected a URL such as https://login.example.org/keys.',
);

export const accessShape = section({
  jwt: section({
    secret: z.string().min(32, 'A secret needs at least 32 characters.').optional(),
    publicKey: text.optional(),
    jwksUrl: webAddress.optional(),
    jwksCacheMs: milliseconds,
    jwksCooldownMs: milliseconds,
    clockToleranceMs: milliseconds,
    issuer: text.optional(),
    audience: text.optional(),
    rolesClaim: text.optional(),
    defaultRole: text.optional(),
  })
    .refine(
      ({ secret, publicKey, jwksUrl }) => [secret, publicKey, jwksUrl].filter(Boolean).length === 1,
      'Give either "secret" or "publicKey" or "jwksUrl".',
    )
    .optional(),
  roles: z
    .record(
      text,
      section({
        admin: z.boolean().optional(),
        token: text.optional(),
        allow: patterns,
        deny: patterns,
        rows: z.record(text, oneOrMore).optional(),
        write: z.record(text, right).optional(),
        anyOperation: z.boolean().optional(),
      }),
    )
    .default({}),
  anonymous: text.optional(),
  schemaPerRole: z.boolean().optional(),
  allowList: oneOrMore.optional(),
});

export async function readAccess(
  { jwt, roles: written, anonymous, schemaPerRole, allowList }: z.output<typeof accessShape>,
  { prefixes, baseDir, stores }: { prefixes: Prefixes; baseDir: string; stores: readonly StoreConfig[] },
  document: ConfigDocument,
  env: NodeJS.ProcessEnv,
): Promise<AccessOptions> {
  const roles = new Map<string, Role>();
  for (const [name, role] of Object.entries(written)) {
    const path = ['access', 'roles', name];
    if (role.admin && (role.allow || role.deny))
      throw document.mistake(path, 'An admin sees everything, so it takes neither "allow" nor "deny".');
    if (role.admin && (role.rows || role.write))
      throw document.mistake(path, 'An admin sees and writes every row, so it takes neither "rows" nor "write".');
    const write = Object.entries(role.write ?? {}).map(([type, given]) =>
      readRight(type, given, [...path, 'write', type], prefixes, document),
    );
    const rows = Object.entries(role.rows ?? {}).map(([type, queries]) =>
      readPolicy(type, queries, [...path, 'rows', type], prefixes, document),
    );
    const read = (key: 'allow' | 'deny'): NamePattern[] | undefined =>
      role[key]?.map((pattern, i) => document.at([...path, key, i], () => namePattern(pattern, prefixes)));
    roles.set(name, { ...role, allow: read('allow'), deny: read('deny'), rows, write });
  }
  if (jwt && !roles.size)
    throw document.mistake(['access', 'jwt'], 'Tokens name roles, so "access.roles" is needed too.');
  const checkFallback = (name: string | undefined, path: KeyPath, who: string): void => {
    if (name === undefined) return;
    if (!roles.has(name)) throw document.mistake(path, `There is no such role.${didYouMean(name, roles.keys())}`);
    if (roles.get(name)!.admin) throw document.mistake(path, `${who} cannot have an admin role.`);
  };
  checkFallback(anonymous, ['access', 'anonymous'], 'Requests without a token');
  checkFallback(jwt?.defaultRole, ['access', 'jwt', 'defaultRole'], 'Tokens that name no role');
  const listFiles = allowList?.map(async (file) => {
    if (!existsSync(resolve(baseDir, file)))
      throw document.mistake(
        ['access', 'allowList'],
        `There is no file ${file}. Paths start from the config's folder.`,
      );
    return { file, text: await readWholeText(resolve(baseDir, file), file) };
  });
  const [adminToken, readToken] = ['BERING_ADMIN_TOKEN', 'BERING_READ_TOKEN'].map(
    (name) => env[name]?.trim() || undefined,
  );
  return {
    adminToken,
    readToken,
    jwt,
    roles,
    shapes: new ViewShapes(stores.map(({ options }) => options)),
    anonymous,
    schemaPerRole,
    // Commands that serve nothing are spared loading the server.
    allowList: listFiles && (await import('../../graphql/index.js')).readAllowList(await Promise.all(listFiles)),
  };
}

function readPolicy(
  name: string,
  queries: readonly string[],
  path: KeyPath,
  prefixes: Prefixes,
  document: ConfigDocument,
): RowPolicy {
  const type = document.at(path, () => parsePredicate(name, prefixes));
  const conditions = queries.map((query, i) =>
    document.at(queries.length > 1 ? [...path, i] : path, () => readCondition(query, prefixes)),
  );
  return { type, members: membersOf(type), conditions, mistake: (message): Error => document.mistake(path, message) };
}

function readRight(
  name: string,
  given: z.output<typeof right>,
  path: KeyPath,
  prefixes: Prefixes,
  document: ConfigDocument,
): WriteRight {
  const operations = WRITE_OPERATIONS.flatMap((operation) => {
    const fields = given[operation];
    return fields ? [[operation, fields === true ? 'all' : fields] as const] : [];
  });
  const type = document.at(path, () => parsePredicate(name, prefixes));
  return { type, operations: new Map(operations), mistake: (message): Error => document.mistake(path, message) };
}

/** A predicate, or the start of some with `*` for the rest: `salary*`, `hr:*`, `<http://example.org/hr/*>`. */
function namePattern(pattern: string, prefixes: Prefixes): NamePattern {
  const start = pattern.replace(/\*(>?)$/, '$1');
  if (start === pattern) return { name: parsePredicate(pattern, prefixes) };
  return { start: start && iriOf(parsePredicate(start, prefixes)) };
}
