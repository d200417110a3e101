import { createHash, createPublicKey, timingSafeEqual, type KeyObject } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Visibility } from '../knowledge/index.js';
import { BeringError, badInput, iriOf, messageOf, type Term } from '../logic/index.js';

/** One name, or every name whose IRI starts with a text. */
export type NamePattern = { readonly name: Term } | { readonly start: string };

export interface Role {
  readonly admin?: boolean | undefined;
  /** A fixed bearer token that gives this role. */
  readonly token?: string | undefined;
  /** By default every predicate. */
  readonly allow?: readonly NamePattern[] | undefined;
  readonly deny?: readonly NamePattern[] | undefined;
}

export interface JwtOptions {
  readonly secret?: string | undefined;
  /** PEM text. */
  readonly publicKey?: string | undefined;
  readonly issuer?: string | undefined;
  readonly audience?: string | undefined;
  readonly rolesClaim?: string | undefined;
}

export interface AccessOptions {
  readonly adminToken?: string | undefined;
  readonly readToken?: string | undefined;
  readonly jwt?: JwtOptions | undefined;
  readonly roles?: ReadonlyMap<string, Role> | undefined;
  /** The role of a request without a token. */
  readonly anonymous?: string | undefined;
}

export interface Caller {
  /** Equal for callers that see the same. */
  readonly view: string;
  readonly visible?: Visibility | undefined;
  /** Why it may not run mutations; undefined for an admin. */
  readonly refusal?: BeringError | undefined;
  /** When its token runs out, in milliseconds since 1970. */
  readonly expires?: number | undefined;
}

const ADMIN: Caller = { view: '' };
const NOT_ADMIN = new BeringError('FORBIDDEN', 'This token may read, but mutations need the admin token');

/** Tells from a request's Authorization header who is calling. */
export class Access {
  private readonly tokens: { digest: Buffer; caller: Caller }[];
  private readonly byRoles: LRUCache<string, Caller> = new LRUCache({ max: 1000 });
  private readonly key: KeyObject | Uint8Array | undefined;
  private readonly hasAdmin: boolean;
  private readonly anonymous: Caller | undefined;

  constructor(private readonly options: AccessOptions) {
    const { adminToken, readToken, jwt, roles = new Map<string, Role>(), anonymous } = options;
    const tokens: (readonly [string | undefined, Caller])[] = [
      [adminToken, ADMIN],
      [readToken, { view: '', refusal: NOT_ADMIN }],
      ...[...roles].map(([name, { token }]) => [token, this.callerWith([name])] as const),
    ];
    this.tokens = tokens.flatMap(([token, caller]) => (token ? [{ digest: digestOf(token), caller }] : []));
    if (new Set(this.tokens.map(({ digest }) => digest.toString('hex'))).size < this.tokens.length)
      throw badInput('The admin token, the read token and the tokens of roles must all differ');
    this.key = jwt && keyOf(jwt);
    this.hasAdmin = Boolean(adminToken) || [...roles.values()].some((role) => role.admin);
    const isOpen = !readToken && !jwt && !roles.size;
    const stranger = anonymous === undefined ? (isOpen ? ADMIN : undefined) : this.callerWith([anonymous]);
    this.anonymous = stranger && { ...stranger, refusal: this.needsToken('Mutations need') };
  }

  /** Throws if the request may not even read. */
  identify(authorization: string | undefined): Caller | Promise<Caller> {
    if (authorization === undefined) {
      if (this.anonymous) return this.anonymous;
      throw new BeringError('UNAUTHENTICATED', 'This gateway needs the header "Authorization: Bearer <token>"');
    }
    const token = /^Bearer +(.+)$/i.exec(authorization)?.[1] ?? '';
    const digest = digestOf(token);
    // Digests have one length, and every one is compared, so the time tells nothing about a token.
    const [known] = this.tokens.filter((candidate) => timingSafeEqual(candidate.digest, digest));
    if (known) return known.caller;
    if (this.key) return this.verify(token, this.key);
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

  private async verify(token: string, key: KeyObject | Uint8Array): Promise<Caller> {
    const { issuer, audience, rolesClaim = 'roles' } = this.options.jwt!;
    const { jwtVerify } = await import('jose');
    const { payload } = await jwtVerify(token, key, { issuer, audience }).catch((error: unknown): never => {
      throw new BeringError('UNAUTHENTICATED', `The bearer token is not valid: ${messageOf(error)}`);
    });
    const claimed = [payload[rolesClaim]].flat().filter((role) => typeof role === 'string');
    const roles = claimed.filter((role) => this.options.roles?.has(role));
    if (!roles.length)
      throw new BeringError('FORBIDDEN', `The token's claim "${rolesClaim}" names no role of this gateway`);
    return { ...this.callerWith(roles), expires: payload.exp === undefined ? undefined : payload.exp * 1000 };
  }

  /** Several roles see what any of them sees. */
  private callerWith(names: readonly string[]): Caller {
    const roles = names.map((name) => this.options.roles!.get(name)!);
    if (roles.some((role) => role.admin)) return ADMIN;
    if (roles.some(({ allow, deny }) => !allow && !deny?.length)) return { view: '', refusal: NOT_ADMIN };
    const view = JSON.stringify([...new Set(names)].sort());
    let caller = this.byRoles.get(view);
    if (!caller) {
      const visible = (name: Term): boolean =>
        roles.some(({ allow, deny }) => (!allow || fits(name, allow)) && !(deny && fits(name, deny)));
      this.byRoles.set(view, (caller = { view, visible, refusal: NOT_ADMIN }));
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

/** The kind of key decides which algorithms pass, so a token cannot choose a weaker one. */
function keyOf({ secret, publicKey }: JwtOptions): KeyObject | Uint8Array {
  if (secret !== undefined) return new TextEncoder().encode(secret);
  try {
    return createPublicKey(publicKey!);
  } catch {
    throw badInput('access.jwt.publicKey is not a public key in PEM form');
  }
}
