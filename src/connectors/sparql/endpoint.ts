import type { IncomingMessage } from 'node:http';
import { XSD, storeUnavailable, type BeringError } from '../../logic/index.js';
import { Deadline, writeRefused, type StoreOptions } from '../../store/index.js';
import { HttpClient, Refusal, Transport, type HttpSettings, type Post } from '../http/index.js';
import { JSON_RESULTS, TSV, type ResultFormat, type Row } from './results.js';

export interface Address extends HttpSettings {
  readonly url: string;
  readonly updateUrl?: string | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly token?: string | undefined;
}

/** Cells that some servers write wrongly in TSV: text without its quotes, an IRI with them, or a tab as it is. */
const SPECIMEN: Row = ['<urn:x>', '"true"', '"a\\tb\\"é"', `"x"^^<${XSD}token>`];

/** Every endpoint takes a form, but web servers limit its size: Jetty to 200,000 bytes. */
const FORM_LENGTH = 190_000;

const REFUSALS = [400, 401, 403, 405, 409, 413, 414, 415, 422, 501];

/** Speaks the SPARQL 1.1 protocol. */
export class Endpoint {
  readonly name: string;
  /** Known from its first reply on. It never answers a request whose body is the query itself. */
  isVirtuoso: boolean = false;
  private readonly client: HttpClient;
  private readonly updateUrl: string;
  private format: ResultFormat | undefined;
  private refusesForms: boolean = false;

  constructor(
    private readonly address: Address,
    options: StoreOptions,
  ) {
    const { url, updateUrl, user, password = '', token } = address;
    const basic = user && `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
    this.name = options.name;
    this.updateUrl = updateUrl ?? usualUpdateUrl(url);
    const transport = new Transport(address, [url, this.updateUrl], options);
    this.client = new HttpClient(transport, token ? `Bearer ${token}` : basic, options);
  }

  /** The rows of one reply to `SELECT variables rest`. The server may have cut them short without a word. */
  async *select(variables: readonly string[], rest: string, deadline: Deadline): AsyncIterable<Row[]> {
    await this.greet(deadline);
    try {
      yield* this.ask(this.format!, variables, rest, deadline);
    } catch (error) {
      throw this.fault(error, 'url');
    }
  }

  /** Finds out how the endpoint wants to be asked, if that is not known yet. */
  async greet(deadline: Deadline): Promise<void> {
    this.format ??= await this.chooseFormat(deadline).catch((error: unknown) =>
      Promise.reject(this.fault(error, 'url')),
    );
  }

  /** For an update that `mayBeRefused`, a status that blames the request is a refusal. Else it is the endpoint's fault. */
  async update(text: string, mayBeRefused: boolean = false): Promise<void> {
    const post = { url: this.updateUrl, accept: '*/*', ...this.content('update', text) };
    await this.client.text(post, new Deadline()).catch((error: unknown) => {
      if (mayBeRefused && error instanceof Refusal && REFUSALS.includes(error.status))
        throw writeRefused(this.name, `it answered with ${error.message}: ${this.quote(error.body)}`);
      throw this.fault(error, 'updateUrl');
    });
  }

  unavailable(reason: string): BeringError {
    return storeUnavailable(this.name, reason);
  }

  close(): void {
    this.client.close();
  }

  private ask(
    { mediaType, read }: ResultFormat,
    variables: readonly string[],
    rest: string,
    deadline: Deadline,
  ): AsyncIterable<Row[]> {
    const content = this.content('query', `SELECT DISTINCT ${variables.join(' ')} ${rest}`);
    const post = { url: this.address.url, accept: mediaType, ...content, inspect: this.inspect };
    return read(this.client.post(post, deadline), variables);
  }

  private content(operation: 'query' | 'update', text: string): Pick<Post, 'type' | 'body'> {
    const mayFit = this.isVirtuoso || (!this.refusesForms && text.length < FORM_LENGTH);
    const form = mayFit ? new URLSearchParams({ [operation]: text }).toString() : '';
    return form && (this.isVirtuoso || form.length < FORM_LENGTH)
      ? { type: 'application/x-www-form-urlencoded', body: form }
      : { type: `application/sparql-${operation}; charset=utf-8`, body: text };
  }

  private readonly inspect = ({ statusCode, headers }: IncomingMessage): void => {
    this.isVirtuoso ||= /Virtuoso/i.test(String(headers.server));
    if (statusCode === 206 || headers['x-sql-state'] === 'S1TAT')
      throw this.unavailable('it marked a result as partial, as it does when its own time limit ends a query');
  };

  /** TSV is a third of the size of JSON and quicker to read, so it is used wherever it is written right. */
  private async chooseFormat(deadline: Deadline): Promise<ResultFormat> {
    const variables = SPECIMEN.map((_, i) => `?v${i}`);
    const pattern = `{ VALUES (${variables.join(' ')}) { (${SPECIMEN.join(' ')}) } }`;
    try {
      const rows = await allRows(this.ask(TSV, variables, pattern, deadline));
      return rows.join() === SPECIMEN.join() ? TSV : JSON_RESULTS;
    } catch (error) {
      if (error instanceof Refusal && error.status === 415 && !this.refusesForms) {
        this.refusesForms = true;
        return this.chooseFormat(deadline);
      }
      if (error instanceof SyntaxError || (error instanceof Refusal && error.status === 406)) return JSON_RESULTS;
      throw error;
    }
  }

  private fault(error: unknown, setting: 'url' | 'updateUrl'): unknown {
    const key = `stores.${this.name}`;
    if (error instanceof SyntaxError)
      return this.unavailable(`its reply is no SPARQL result: ${this.quote(error.message)}`);
    if (!(error instanceof Refusal)) return error;
    const answered = `it answered ${setting === 'url' ? 'a query' : 'an update'} with ${error.message}`;
    if (error.status === 401 || error.status === 403)
      return this.unavailable(`${answered} (settings: ${key}.user and password, or token)`);
    const isMisplaced = error.status < 400 || [404, 405, 415].includes(error.status);
    const detail = isMisplaced ? ` (setting: ${key}.${setting})` : `: ${this.quote(error.body)}`;
    return this.unavailable(answered + detail);
  }

  /** A server's own words may repeat a secret from the request. */
  private quote(text: string): string {
    const { url, password, token } = this.address;
    const parameters = [url, this.updateUrl].flatMap((each) => [...new URL(each).searchParams.values()]);
    const secrets = [password, token, ...parameters].flatMap((each) => (each ? [each, encodeURIComponent(each)] : []));
    const safe = secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), text);
    return safe.replace(/\s+/g, ' ').trim().slice(0, 200);
  }
}

export async function allRows(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of batches) for (const row of rows) all.push(row);
  return all;
}

/** Where Oxigraph, Fuseki, RDF4J and GraphDB take updates. */
function usualUpdateUrl(queryUrl: string): string {
  const url = new URL(queryUrl);
  url.pathname = url.pathname.replace(/\/query\/?$/, '/update').replace(/(\/repositories\/[^/]+)\/?$/, '$1/statements');
  return url.href;
}
