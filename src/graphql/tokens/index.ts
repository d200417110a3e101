import type { KeyObject } from 'node:crypto';
import type { JWTPayload, JWTVerifyGetKey } from 'jose';
import { BeringError, messageOf } from '../../logic/index.js';
import { RemoteKeySet } from './key-set.js';
import { readPublicKeys } from './pem.js';

export { claimAt, rolesIn, type Claims } from './claims.js';

export interface JwtOptions {
  readonly secret?: string | undefined;
  /** PEM text, with one key or several. */
  readonly publicKey?: string | undefined;
  readonly jwksUrl?: string | undefined;
  readonly jwksCacheMs?: number | undefined;
  readonly jwksCooldownMs?: number | undefined;
  /** How far ahead the issuer's clock may be. */
  readonly clockToleranceMs?: number | undefined;
  readonly issuer?: string | undefined;
  readonly audience?: string | undefined;
  readonly rolesClaim?: string | undefined;
  /** For a valid token that names no role. */
  readonly defaultRole?: string | undefined;
}

type Key = KeyObject | Uint8Array | JWTVerifyGetKey;

const NO_SUCH_KEY = 'ERR_JWKS_NO_MATCHING_KEY';
const BAD_SIGNATURE = 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED';

/** Checks JWTs. The kind of key decides which algorithms pass, so a token cannot choose a weaker one. */
export class TokenVerifier {
  private readonly keys: readonly Key[] | RemoteKeySet;

  constructor(
    private readonly options: JwtOptions,
    warn: (message: string) => void,
  ) {
    const { secret, publicKey, jwksUrl, jwksCacheMs: cacheMs = 600_000, jwksCooldownMs: cooldownMs = 10_000 } = options;
    const onFailure = (reason: string): void => warn(`access.jwt.jwksUrl cannot be read: ${reason}`);
    if (jwksUrl !== undefined) this.keys = new RemoteKeySet(jwksUrl, { cacheMs, cooldownMs }, onFailure);
    else this.keys = secret === undefined ? readPublicKeys(publicKey!) : [new TextEncoder().encode(secret)];
  }

  /** A token that passed would pass again, until it expires, while this number stays. */
  get generation(): number {
    if (!(this.keys instanceof RemoteKeySet)) return 0;
    return this.keys.isReady() ? this.keys.generation : NaN;
  }

  async verify(token: string): Promise<JWTPayload> {
    const { keys } = this;
    try {
      if (!(keys instanceof RemoteKeySet)) return await this.verifyByAny(token, keys);
      const tried = await keys.current();
      return await this.verifyByAny(token, [tried]).catch(async (error: unknown) => {
        // The provider may have a new key.
        if (codeOf(error) === NO_SUCH_KEY || codeOf(error) === BAD_SIGNATURE) await keys.refresh();
        const newest = await keys.current();
        if (newest === tried) throw error;
        return this.verifyByAny(token, [newest]);
      });
    } catch (error) {
      if (error instanceof BeringError) throw error;
      throw new BeringError('UNAUTHENTICATED', `The bearer token is not valid: ${messageOf(error)}`);
    }
  }

  private async verifyByAny(token: string, keys: Iterable<Key> | AsyncIterable<Key>): Promise<JWTPayload> {
    const { jwtVerify, errors } = await import('jose');
    const { issuer, audience, clockToleranceMs = 30_000 } = this.options;
    let refusal: unknown;
    for await (const key of keys) {
      try {
        const options = { issuer, audience, clockTolerance: clockToleranceMs / 1000 };
        const { payload } = await jwtVerify(token, key as JWTVerifyGetKey, options);
        // The tolerance is for a token that is not valid yet. It lengthens no token's life.
        if (payload.exp === undefined || payload.exp * 1000 > Date.now()) return payload;
        throw new errors.JWTExpired('"exp" claim timestamp check failed', payload);
      } catch (error) {
        if (error instanceof errors.JWKSMultipleMatchingKeys)
          return this.verifyByAny(token, error as unknown as AsyncIterable<Key>);
        // The signature is right, so no other key would do better.
        if (error instanceof errors.JWTClaimValidationFailed || error instanceof errors.JWTExpired) throw error;
        if (codeOf(refusal) !== BAD_SIGNATURE) refusal = error;
      }
    }
    throw refusal ?? new errors.JWKSNoMatchingKey();
  }
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}
