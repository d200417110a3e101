import { ApiError, dataOf, errorOf, parseReply, unconfirmed, unreachable, type Reply } from './error.js';

/** Relative, so that the console also works under a proxy's path. */
export const ENDPOINT = 'graphql';

export type Variables = Readonly<Record<string, unknown>>;

export interface Operation {
  readonly query: string;
  readonly variables?: Variables;
  readonly extensions?: Variables;
}

/** The gateway's GraphQL API, as seen with one token or none. */
export class Client {
  readonly headers: Readonly<Record<string, string>>;

  /** `onRejected` hears when the gateway refuses the token itself. */
  constructor(
    token: string,
    private readonly onRejected?: () => void,
  ) {
    this.headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  async request<T>(query: string, variables: Variables = {}, signal?: AbortSignal): Promise<T> {
    return dataOf(await this.send<T>({ query, variables }, signal));
  }

  /** As `request`, but if no reply comes, the error says that the change may have been made. */
  mutate<T>(query: string, variables: Variables = {}): Promise<T> {
    return this.request<T>(query, variables).catch(unconfirmed);
  }

  /** The whole reply, which may hold both data and errors. */
  async send<T>(operation: Operation, signal?: AbortSignal): Promise<Reply<T>> {
    let status: number, body: string;
    try {
      const response = await fetch(ENDPOINT, {
        method: 'POST',
        headers: { ...this.headers, 'content-type': 'application/json', accept: 'application/json' },
        body: JSON.stringify(operation),
        signal,
      });
      status = response.status;
      body = await response.text();
    } catch {
      throw unreachable();
    }
    return this.heard(parseReply(status, body));
  }

  /** Sends the file as `$file`. Uses XMLHttpRequest, because fetch does not report how much has been sent. */
  async sendFile<T>(
    { query, variables }: Operation,
    file: File,
    { onProgress, signal }: { onProgress?(fraction: number): void; signal?: AbortSignal },
  ): Promise<T> {
    await requireUnchanged(file);
    const form = new FormData();
    form.set('operations', JSON.stringify({ query, variables: { ...variables, file: null } }));
    form.set('map', JSON.stringify({ 0: ['variables.file'] }));
    form.set('0', file);
    const { status, responseText } = await new Promise<XMLHttpRequest>((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', ENDPOINT);
      for (const [name, value] of Object.entries(this.headers)) request.setRequestHeader(name, value);
      request.upload.onprogress = ({ loaded, total }): void => onProgress?.(total ? loaded / total : 0);
      request.onload = (): void => resolve(request);
      request.onerror = request.onabort = (): void => reject(unreachable());
      signal?.addEventListener('abort', () => request.abort());
      request.send(form);
    });
    return dataOf(this.heard(parseReply<T>(status, responseText)));
  }

  heard<T>(reply: Reply<T>): Reply<T> {
    if (errorOf(reply)?.code === 'UNAUTHENTICATED') this.onRejected?.();
    return reply;
  }
}

/** A browser will not read a file that was saved after it was chosen, and reports that as a fault of the network. */
async function requireUnchanged(file: File): Promise<void> {
  try {
    await (file.size ? file.slice(0, 1) : file).arrayBuffer();
  } catch {
    throw new ApiError(`${file.name} has been changed or moved since you chose it. Choose it again.`, 'FILE_CHANGED');
  }
}

export const ANSWER_FIELDS = 'columns rows complete warnings pageInfo { hasNextPage }';
