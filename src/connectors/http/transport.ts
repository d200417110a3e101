import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http';
import https from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { badInput } from '../../logic/index.js';
import type { StoreOptions } from '../../store/index.js';
import { tlsFilesOf, tlsOptions, type TlsFiles } from '../tls/index.js';

export interface HttpSettings extends TlsFiles {
  readonly userAgent?: string | undefined;
}

const IDLE_MS = 30_000;
const LONGEST_PAUSE_MS = 24 * 3_600_000;

/** The connections of one store to its server, which it keeps open. */
export class Transport {
  private readonly files: TlsFiles;
  private readonly userAgent: string;
  private plain: http.Agent | undefined;
  private secure: https.Agent | undefined;

  constructor(settings: HttpSettings, urls: readonly string[], options: Pick<StoreOptions, 'name' | 'baseDir'>) {
    this.files = tlsFilesOf(settings, options.baseDir);
    this.userAgent = settings.userAgent ?? 'bering';
    const [key] = Object.keys(this.files);
    if (key && urls.some((url) => !url.startsWith('https:')))
      throw badInput(`Store "${options.name}" has a ${key}, which would go unused: its URL must start with https://`);
    if (settings.keyFile && !settings.certFile)
      throw badInput(`Store "${options.name}" has a keyFile, so it needs a certFile too`);
  }

  request(url: string, given: RequestOptions & { headers: http.OutgoingHttpHeaders }): ClientRequest {
    const options = { ...given, headers: { ...given.headers, 'User-Agent': this.userAgent } };
    const kept = { keepAlive: true, timeout: IDLE_MS };
    if (!url.startsWith('https:'))
      return http.request(url, { ...options, agent: (this.plain ??= new http.Agent(kept)) });
    this.secure ??= new https.Agent({ ...kept, ...tlsOptions({ ...this.files, mode: 'verify-full' }) });
    return https.request(url, { ...options, agent: this.secure });
  }

  close(): void {
    this.plain?.destroy();
    this.secure?.destroy();
    this.plain = this.secure = undefined;
  }
}

/** The pause that a reply asks for, in seconds or as a date. */
export function retryAfterMs({ headers: { 'retry-after': text = '' } }: IncomingMessage): number | undefined {
  const pause = /^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now();
  return Number.isNaN(pause) ? undefined : Math.min(Math.max(pause, 1), LONGEST_PAUSE_MS);
}

/** The body of a reply that may be compressed. */
export function decoded(response: IncomingMessage): Readable {
  return response.headers['content-encoding'] === 'gzip' ? pipeline(response, createGunzip(), () => {}) : response;
}
