import { isUtf8 } from 'node:buffer';
import { createHash, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { KnowledgeBase } from '../knowledge/index.js';
import { ViewShapes, checkPolicies, checkRights } from '../knowledge/policies/index.js';
import { BeringError, badInput, didYouMean, messageOf } from '../logic/index.js';
import type { ApiModule } from './module.js';
import type { ListedOperation } from './operations/allow-list.js';
import { isRecord } from './operations/params.js';
import { Roles, type Role, type Rights } from './roles.js';
import { TokenVerifier, claimAt, rolesIn, type Claims, type JwtOptions } from './tokens/index.js';

export interface AccessOptions {
  readonly adminToken?: string | undefined;
  readonly readToken?: string | undefined;
  readonly jwt?: JwtOptions | undefined;
  readonly roles?: ReadonlyMap<string, Role> | undefined;
  /** Lets row policies skip the columns that can hold no member. */
  readonly shapes?: ViewShapes | undefined;
  /** The role of a request without a token. */
  readonly anonymous?: string | undefined;
  /** Whether a role's schema leaves out what it may not see or do. */
  readonly schemaPerRole?: boolean | undefined;
  /** If given, only admins may send anything else. */
  readonly allowList?: readonly ListedOperation[] | undefined;
}

export interface Caller extends Rights {
  readonly roles: readonly string[];
  /** Whether it gave a token that was accepted. */
  readonly isSignedIn: boolean;
  /** Whether it may send only the operations of the allow-list. */
  readonly listedOnly?: boolean | undefined;
  /** For an admin: the caller with these roles and claims. */
  readonly assume?: ((roles: readonly string[], claims: unknown) => Caller) | undefined;
  /** Whether it is an admin that tries out a role. */
  readonly isTrial?: boolean | undefined;
  /** Why it may not run mutations beyond those of its grant; undefined for an admin. */
  readonly refusal?: BeringError | undefined;
  /** When its token runs out, in milliseconds since 1970. */
  readonly expires?: number | undefined;
}

/** The headers of a request, with names in lower case. */
export type Headers = Readonly<Record<string, unknown>>;

const [ROLE, CLAIMS] = ['bering-role', 'bering-claims'] as const;
const SEES_ALL: Caller = { view: '', roles: [], isSignedIn: true };
const NOT_ADMIN = new BeringError('FORBIDDEN', 'This token may read, but mutations need the admin token');
const NOT_GRANTED = new BeringError('FORBIDDEN', "This role's write rights do not cover this mutation");
const CACHED_TOKENS = 20_000;

/** Tells from a request's headers who is calling. */
export class Access {
  private readonly tokens: { digest: Buffer; caller: Caller }[];
  private readonly admin: Caller = { ...SEES_ALL, assume: this.assume.bind(this) };
  private readonly roles: Roles;
  /** Checking a signature costs as much as a lookup. By the token's digest. */
  private readonly verified: LRUCache<string, { caller: Caller; generation: number }> = new LRUCache({
    max: CACHED_TOKENS,
  });
  private readonly verifier: TokenVerifier | undefined;
  private readonly hasAdmin: boolean;
  private readonly anonymous: Caller | undefined;

  constructor(
    private readonly options: AccessOptions,
    kb: KnowledgeBase,
    typed: ApiModule | undefined,
    warn: (message: string) => void,
  ) {
    checkRoles(options, kb, typed);
    const { adminToken, readToken, jwt, roles = new Map<string, Role>(), anonymous, allowList } = options;
    this.roles = new Roles(roles, options.shapes ?? new ViewShapes([]), typed?.classes ?? []);
    const reader: Caller = { ...SEES_ALL, refusal: NOT_ADMIN, listedOnly: Boolean(allowList) };
    const tokens: (readonly [string | undefined, Caller])[] = [
      [adminToken, this.admin],
      [readToken, reader],
      ...[...roles].map(([name, { token }]) => [token, this.callerWith([name])] as const),
    ];
    this.tokens = tokens.flatMap(([token, caller]) => (token ? [{ digest: digestOf(token), caller }] : []));
    if (new Set(this.tokens.map(({ digest }) => digest.toString('hex'))).size < this.tokens.length)
      throw badInput('The admin token, the read token and the tokens of roles must all differ');
    this.verifier = jwt && new TokenVerifier(jwt, warn);
    this.hasAdmin = Boolean(adminToken) || [...roles.values()].some((role) => role.admin);
    const isOpen = !readToken && !jwt && !roles.size;
    const stranger = anonymous === undefined ? (isOpen ? reader : undefined) : this.callerWith([anonymous]);
    this.anonymous = stranger && { ...stranger, isSignedIn: false, refusal: this.needsToken('Mutations need') };
  }

  /** Throws if the request may not even read. */
  identify(headers: Headers): Caller | Promise<Caller> {
    const caller = this.bearerOf(headers);
    if (headers[ROLE] === undefined && headers[CLAIMS] === undefined) return caller;
    return Promise.resolve(caller).then((bearer) => assumed(bearer, headers));
  }

  private bearerOf({ authorization }: Headers): Caller | Promise<Caller> {
    if (authorization === undefined) {
      if (this.anonymous) return this.anonymous;
      throw new BeringError('UNAUTHENTICATED', 'This gateway needs the header "Authorization: Bearer <token>"');
    }
    const token = (typeof authorization === 'string' && /^Bearer +(.+)$/i.exec(authorization)?.[1]) || '';
    const digest = digestOf(token);
    // Digests have one length, and every one is compared, so the time tells nothing about a token.
    const [known] = this.tokens.filter((candidate) => timingSafeEqual(candidate.digest, digest));
    if (known) return known.caller;
    if (this.verifier) return this.holderOf(token, digest.toString('base64'), this.verifier);
    // With reads open to all, the header may be meant for a proxy in front.
    if (this.anonymous && this.tokens.every(({ caller }) => !caller.refusal) && !this.anonymous.visible)
      return { ...this.anonymous, refusal: this.needsToken('That is not the admin token. Mutations need') };
    throw new BeringError('UNAUTHENTICATED', 'The bearer token is not valid');
  }

  private needsToken(start: string): BeringError {
    return this.hasAdmin
      ? new BeringError('UNAUTHENTICATED', `${start} the header "Authorization: Bearer <admin token>"`)
      : new BeringError('FORBIDDEN', 'Mutations are off, because BERING_ADMIN_TOKEN is not set on the server');
  }

  private holderOf(token: string, digest: string, verifier: TokenVerifier): Caller | Promise<Caller> {
    const { generation } = verifier;
    const kept = this.verified.get(digest);
    if (kept?.generation === generation && (kept.caller.expires ?? Infinity) > Date.now()) return kept.caller;
    return verifier.verify(token).then((claims) => {
      const expires = claims.exp === undefined ? undefined : claims.exp * 1000;
      const caller = { ...this.callerWith(this.rolesOf(claims), claims), expires };
      this.verified.set(digest, { caller, generation });
      return caller;
    });
  }

  private rolesOf(claims: Claims): string[] {
    const { rolesClaim = 'roles', defaultRole } = this.options.jwt!;
    const roles = rolesIn(claimAt(claims, rolesClaim), (name) => this.options.roles!.has(name));
    if (roles.length) return roles;
    if (defaultRole !== undefined) return [defaultRole];
    throw new BeringError('FORBIDDEN', `The token's claim "${rolesClaim}" names no role of this gateway`);
  }

  private callerWith(given: readonly string[], claims: Claims = {}): Caller {
    const names = [...new Set(given)].sort();
    const roles = names.map((name) => this.options.roles!.get(name)!);
    if (roles.some((role) => role.admin)) return { ...this.admin, roles: names };
    const listedOnly = Boolean(this.options.allowList) && !roles.some((role) => role.anyOperation);
    const rights = this.roles.rightsOf(names, claims);
    return { ...rights, roles: names, isSignedIn: true, refusal: rights.grant ? NOT_GRANTED : NOT_ADMIN, listedOnly };
  }

  private assume(names: readonly string[], claims: unknown): Caller {
    const known = [...(this.options.roles?.keys() ?? [])];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined) throw badInput(`There is no role "${unknown}".${didYouMean(unknown, known)}`);
    if (!names.length) throw badInput('Name at least one role');
    if (claims !== undefined && claims !== null && !isRecord(claims))
      throw badInput('The claims must be a JSON object, as in { "email": "ann@example.org" }');
    return { ...this.callerWith(names, claims ?? {}), listedOnly: false, isTrial: true };
  }
}

/** Throws, with its line, at a row policy or a write right that does not fit the stores or the typed schema. */
function checkRoles({ roles }: AccessOptions, kb: KnowledgeBase, typed: ApiModule | undefined): void {
  const declared = typed?.predicates?.map(({ predicate }) => predicate) ?? [];
  for (const { rows = [], write = [] } of roles?.values() ?? []) {
    checkPolicies(rows, kb, declared);
    checkRights(write, typed?.classes ?? []);
  }
}

/** The caller that an admin asks to be taken for. */
function assumed({ assume, expires }: Caller, { [ROLE]: roles, [CLAIMS]: claims }: Headers): Caller {
  if (!assume) throw new BeringError('FORBIDDEN', 'Only an admin may send the headers Bering-Role and Bering-Claims');
  const names = typeof roles === 'string' ? roles.split(',').map((name) => name.trim()) : [];
  return { ...assume(names, typeof claims === 'string' ? parseClaims(claims) : claims), expires };
}

/** Node reads a header as Latin-1, where curl sends UTF-8. */
function parseClaims(header: string): unknown {
  const bytes = Buffer.from(header, 'latin1');
  try {
    return JSON.parse(bytes.toString('latin1') === header && isUtf8(bytes) ? bytes.toString() : header);
  } catch (error) {
    throw badInput(`The header Bering-Claims is not JSON: ${messageOf(error)}`);
  }
}

function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
