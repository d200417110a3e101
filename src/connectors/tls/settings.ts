import { resolve } from 'node:path';
import { z } from 'zod';

const file = z.string().min(1, 'This is empty.').optional();

/** The config keys that every kind of server has for TLS. Each turns it on. */
export const tlsKeys = { caFile: file, certFile: file, keyFile: file };

export interface TlsFiles {
  /** Certificates to trust in place of the system's. */
  readonly caFile?: string | undefined;
  /** The client's own certificate, and its key unless that is in the same file. */
  readonly certFile?: string | undefined;
  readonly keyFile?: string | undefined;
}

/** Those that are given, as absolute paths. */
export function tlsFilesOf({ caFile, certFile, keyFile }: TlsFiles, baseDir: string): TlsFiles {
  return {
    ...(caFile && { caFile: resolve(baseDir, caFile) }),
    ...(certFile && { certFile: resolve(baseDir, certFile) }),
    ...(keyFile && { keyFile: resolve(baseDir, keyFile) }),
  };
}
