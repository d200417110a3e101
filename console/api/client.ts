import { createClient } from 'graphql-sse';
import { dataOf, parseReply, unreachable, type Reply } from './error.js';
import type { Upload } from './types.js';

/** Relative, so that the console also works under a proxy's path. */
export const ENDPOINT = 'graphql';

export type Variables = Readonly<Record<string, unknown>>;

/** The gateway's GraphQL API, as seen with one token or none. */
export class Client {
  private readonly headers: Record<string, string>;

  constructor(token: string) {
    this.headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  async request<T>(query: string, variables: Variables = {}, signal?: AbortSignal): Promise<T> {
    let status: number, body: string;
    try {
      const response = await fetch(ENDPOINT, {
        method: 'POST',
        headers: { ...this.headers, 'content-type': 'application/json', accept: 'application/json' },
        body: JSON.stringify({ query, variables }),
        signal,
      });
      status = response.status;
      body = await response.text();
    } catch {
      throw unreachable();
    }
    return parseReply(status, body);
  }

  /** Resolves when the stream ends or `signal` aborts, and rejects on its first error. */
  subscribe<T>(query: string, variables: Variables, signal: AbortSignal, onData: (data: T) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal.aborted) return resolve();
      const stop = createClient({ url: ENDPOINT, headers: this.headers, retryAttempts: 0 }).subscribe(
        { query, variables },
        {
          next(reply) {
            try {
              onData(dataOf(reply as Reply<T>));
            } catch (error) {
              reject(error);
              stop();
            }
          },
          error: () => reject(unreachable()),
          complete: resolve,
        },
      );
      signal.addEventListener('abort', () => (stop(), resolve()), { once: true });
    });
  }

  /** Uses XMLHttpRequest, because fetch does not report how much has been sent. */
  upload(file: File, predicate: string | null, onProgress: (fraction: number) => void): Promise<Upload> {
    const query =
      'mutation ($file: KbFile!, $predicate: String) { upload(file: $file, predicate: $predicate) { read added warnings } }';
    const form = new FormData();
    form.set('operations', JSON.stringify({ query, variables: { file: null, predicate } }));
    form.set('map', JSON.stringify({ 0: ['variables.file'] }));
    form.set('0', file);
    return new Promise<XMLHttpRequest>((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', ENDPOINT);
      for (const [name, value] of Object.entries(this.headers)) request.setRequestHeader(name, value);
      request.upload.onprogress = ({ loaded, total }): void => onProgress(total ? loaded / total : 0);
      request.onload = (): void => resolve(request);
      request.onerror = (): void => reject(unreachable());
      request.send(form);
    }).then(({ status, responseText }) => parseReply<{ upload: Upload }>(status, responseText).upload);
  }
}

export const ANSWER_FIELDS = 'columns rows complete warnings pageInfo { hasNextPage endCursor }';
