import { createHash, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Visibility } from '../knowledge/index.js';
import { BeringError, badInput, iriOf, type Term } from '../logic/index.js';
import type { ListedOperation } from './operations/allow-list.js';
import { TokenVerifier, claimAt, rolesIn, type Claims, type JwtOptions } from './tokens/index.js';

/** One name, or every name whose IRI starts with a text. */
export type NamePattern = { readonly name: Term } | { readonly start: string };

export interface Role {
  readonly admin?: boolean | undefined;
  /** A fixed bearer token that gives this role. */
  readonly token?: string | undefined;
  /** By default every predicate. */
  readonly allow?: readonly NamePattern[] | undefined;
  readonly deny?: readonly NamePattern[] | undefined;
  /** Whether the allow-list does not bind it. */
  readonly anyOperation?: boolean | undefined;
}

export interface AccessOptions {
  readonly adminToken?: string | undefined;
  readonly readToken?: string | undefined;
  readonly jwt?: JwtOptions | undefined;
  readonly roles?: ReadonlyMap<string, Role> | undefined;
  /** The role of a request without a token. */
  readonly anonymous?: string | undefined;
  /** Whether a role's schema leaves out what it may not see or do. */
  readonly schemaPerRole?: boolean | undefined;
  /** If given, only admins may send anything else. */
  readonly allowList?: readonly ListedOperation[] | undefined;
}

export interface Caller {
  /** Equal for callers that see the same. */
  readonly view: string;
  readonly roles: readonly string[];
  /** Whether it gave a token that was accepted. */
  readonly isSignedIn: boolean;
  /** Whether it may send only the operations of the allow-list. */
  readonly listedOnly?: boolean | undefined;
  readonly visible?: Visibility | undefined;
  /** Why it may not run mutations; undefined for an admin. */
  readonly refusal?: BeringError | undefined;
  /** When its token runs out, in milliseconds since 1970. */
  readonly expires?: number | undefined;
}

/** The headers of a request, with names in lower case. */
export type Headers = Readonly<Record<string, unknown>>;

const ADMIN: Caller = { view: '', roles: [], isSignedIn: true };
const NOT_ADMIN = new BeringError('FORBIDDEN', 'This token may read, but mutations need the admin token');
const CACHED_TOKENS = 20_000;

/** Tells from a request's headers who is calling. */
export class Access {
  private readonly tokens: { digest: Buffer; caller: Caller }[];
  private readonly byRoles: LRUCache<string, Caller> = new LRUCache({ max: 1000 });
  /** Checking a signature costs as much as a lookup. By the token's digest. */
  private readonly verified: LRUCache<string, { caller: Caller; generation: number }> = new LRUCache({
    max: CACHED_TOKENS,
  });
  private readonly verifier: TokenVerifier | undefined;
  private readonly hasAdmin: boolean;
  private readonly anonymous: Caller | undefined;

  constructor(
    private readonly options: AccessOptions,
    warn: (message: string) => void = (): void => undefined,
  ) {
    const { adminToken, readToken, jwt, roles = new Map<string, Role>(), anonymous, allowList } = options;
    const reader: Caller = { ...ADMIN, refusal: NOT_ADMIN, listedOnly: Boolean(allowList) };
    const tokens: (readonly [string | undefined, Caller])[] = [
      [adminToken, ADMIN],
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
  identify({ authorization }: Headers): Caller | Promise<Caller> {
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
    if (this.anonymous && !this.options.roles?.size)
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
      const caller = { ...this.callerWith(this.rolesOf(claims)), expires };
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

  /** Several roles see what any of them sees. */
  private callerWith(given: readonly string[]): Caller {
    const names = [...new Set(given)].sort();
    const roles = names.map((name) => this.options.roles!.get(name)!);
    if (roles.some((role) => role.admin)) return { ...ADMIN, roles: names };
    const listedOnly = Boolean(this.options.allowList) && !roles.some((role) => role.anyOperation);
    const reader = { ...ADMIN, roles: names, refusal: NOT_ADMIN, listedOnly };
    if (roles.some(({ allow, deny }) => !allow && !deny?.length)) return reader;
    const view = JSON.stringify(names);
    let caller = this.byRoles.get(view);
    if (!caller) {
      const visible = (name: Term): boolean =>
        roles.some(({ allow, deny }) => (!allow || fits(name, allow)) && !(deny && fits(name, deny)));
      this.byRoles.set(view, (caller = { ...reader, view, visible }));
    }
    return caller;
  }
}

function fits(name: Term, patterns: readonly NamePattern[]): boolean {
  return patterns.some((pattern) =>
    'name' in pattern ? pattern.name === name : iriOf(name).startsWith(pattern.start),
  );
}

function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
