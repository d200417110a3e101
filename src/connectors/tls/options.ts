import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { messageOf } from '../../logic/index.js';
import type { TlsFiles } from './settings.js';

/** As PostgreSQL names them, from the least protection to the most. */
export const TLS_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type TlsMode = (typeof TLS_MODES)[number];

export interface Tls extends TlsFiles {
  readonly mode: TlsMode;
  readonly passphrase?: string | undefined;
  readonly crlFile?: string | undefined;
  readonly ciphers?: string | undefined;
  readonly minVersion?: SecureVersion | undefined;
  readonly maxVersion?: SecureVersion | undefined;
}

const DISTRUST = /self[- ]signed|unable to (?:verify|get (?:local )?issuer)|certificate (?:has expired|is not yet)/i;

export function isAtLeast(mode: TlsMode, least: TlsMode): boolean {
  return TLS_MODES.indexOf(mode) >= TLS_MODES.indexOf(least);
}

/** Reads the files anew, so that a renewed certificate is used from the next connection on. */
export function tlsOptions({ mode, caFile, certFile, keyFile, crlFile, ...rest }: Tls): ConnectionOptions {
  return {
    ...rest,
    rejectUnauthorized: isAtLeast(mode, 'verify-ca'),
    ...(mode !== 'verify-full' && { checkServerIdentity: (): undefined => undefined }),
    ...(caFile && { ca: readPem(caFile, 'CERTIFICATE') }),
    ...(certFile && { cert: readPem(certFile, 'CERTIFICATE'), key: readPem(keyFile ?? certFile, 'PRIVATE KEY') }),
    ...(crlFile && { crl: readPem(crlFile, 'CRL') }),
  };
}

/** Node passes over a file that it cannot parse, and then blames the server's certificate. */
export function readPem(path: string, holding: string): string {
  let text: string;
  try {
    text = readFileSync(path, 'utf8').replace(/^\ufeff/, '');
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(isMissing ? `there is no file ${path}` : messageOf(error));
  }
  if (text.includes(`${holding}-----`)) return text;
  throw new Error(`${path} holds no ${holding.toLowerCase()} in PEM form, which starts with "-----BEGIN"`);
}

/** Why a connection failed, with the way out if the server's certificate is the cause. `key` is the store's place in the config. */
export function connectionFault(error: unknown, key: string): string {
  // A host with several addresses fails with an error for each, and no message of its own.
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
  const reason = messageOf(cause) || String((cause as NodeJS.ErrnoException).code);
  if (DISTRUST.test(reason)) return `its TLS certificate is not trusted: ${reason} (setting: ${key}.caFile)`;
  return /^Hostname\/IP does not match/.test(reason) ? `its TLS certificate is for another host: ${reason}` : reason;
}
