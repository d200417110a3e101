import type { SecureVersion } from 'node:tls';
import { badInput } from '../../logic/index.js';
import { TLS_MODES, isAtLeast, type Tls, type TlsMode } from './options.js';
import { tlsFilesOf, type TlsFiles } from './settings.js';

export type TlsWish = Partial<Tls>;

/** Reads the value of one parameter. Undefined if it is none that can be honoured. */
export type TlsParameter = (value: string) => TlsWish | undefined;

/** By name, in lower case and without `-` or `_`. */
export type TlsParameters = Readonly<Record<string, TlsParameter>>;

const PROTECTION = /ssl|tls|cert|crypt|secur|verif|trust|keystore|cipher|gss|krb|kerberos|require|channelbinding/;
const YES = /^(?:true|yes|on|1|)$/i;
const NO = /^(?:false|no|off|0)$/i;

export function foldParameter(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

export function asksForProtection(name: string): boolean {
  return PROTECTION.test(foldParameter(name));
}

/** A parameter whose values are words. */
export function choice(wishes: Readonly<Record<string, TlsMode | TlsWish>>): TlsParameter {
  const known = new Map(Object.entries(wishes));
  return (value) => {
    const wish =
      known.get(foldParameter(value)) ?? known.get(YES.test(value) ? 'true' : NO.test(value) ? 'false' : '?');
    return typeof wish === 'string' ? { mode: wish } : wish;
  };
}

export function tlsVersion(text: string): SecureVersion | undefined {
  const [, minor] = /^TLSv?1(?:\.([0-3]))?$/i.exec(text.trim()) ?? [undefined, 'none'];
  return minor === 'none' ? undefined : (`TLSv1${minor && minor !== '0' ? `.${minor}` : ''}` as SecureVersion);
}

/** Takes the parameters on protection out of the URL, and refuses any that would otherwise be ignored. */
export function takeWishes(url: URL, known: TlsParameters): TlsWish[] {
  const wishes: TlsWish[] = [];
  for (const [name, value] of [...url.searchParams]) {
    const read = Object.hasOwn(known, foldParameter(name)) ? known[foldParameter(name)] : undefined;
    if (!read && !asksForProtection(name)) continue;
    const wish = read?.(value);
    // The value stays out of the message, as it may be a secret.
    if (!wish)
      throw badInput(
        `The URL's parameter "${name}" ${read ? 'has a value that cannot be honoured' : 'is not supported'}, ` +
          'and a wish for protection is never ignored. The keys caFile, certFile and keyFile turn TLS on.',
      );
    wishes.push(wish);
    url.searchParams.delete(name);
  }
  return wishes;
}

/** The most protection that is asked for. With no wish, TLS is used where the server has it, as its own clients do. */
export function settleTls(wishes: readonly TlsWish[], files: TlsFiles, baseDir: string): Tls {
  const merged = Object.assign({}, ...wishes, tlsFilesOf(files, baseDir)) as TlsWish;
  const asked = wishes.flatMap(({ mode }) => mode ?? []);
  const { caFile, certFile, keyFile, crlFile } = merged;
  if (keyFile && !certFile) throw badInput('A client key needs its certificate too (setting: certFile).');
  if (caFile) asked.push(asked.some((mode) => isAtLeast(mode, 'require')) ? 'verify-ca' : 'verify-full');
  if (crlFile) asked.push('verify-ca');
  if (certFile) asked.push('require');
  const mode = TLS_MODES.findLast((each) => asked.includes(each)) ?? 'prefer';
  if (asked.includes('disable') && isAtLeast(mode, 'require'))
    throw badInput('The URL turns TLS off, but another parameter or key asks for it. Remove one of them.');
  // Anyone can get a certificate from a public authority, so there only the name proves anything.
  return { ...merged, ...tlsFilesOf(merged, baseDir), mode: mode === 'verify-ca' && !caFile ? 'verify-full' : mode };
}
