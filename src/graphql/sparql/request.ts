import { isUtf8 } from 'node:buffer';
import { queryLanguageOf } from '../../formats/index.js';
import { badInput, limitExceeded, type Limits } from '../../logic/index.js';
import { readBody } from '../http/body.js';
import type { Exchange } from '../http/exchange.js';

const FORM = 'application/x-www-form-urlencoded';
const QUERY = 'application/sparql-query';
const NO_UPDATES =
  'This endpoint takes only queries. Change facts with the addAtoms and removeAtoms mutations at /graphql.';
/** The body, its text, and the copies that decoding and the parser make. */
const COPIES = 6;

export interface QueryRequest {
  /** Undefined if it asks what the service can do. */
  readonly query: string | undefined;
  readonly warnings: readonly string[];
}

/** Reads any of the protocol's three ways to send a query. Undefined if the request has been refused. */
export async function readRequest(exchange: Exchange, limits: Limits): Promise<QueryRequest | undefined> {
  const { request, path } = exchange;
  const parameters = parametersOf(request.url!.slice(path.length + 1));
  if (request.method === 'POST') {
    const [type = '', ...settings] = (request.headers['content-type'] ?? '').toLowerCase().split(/\s*;\s*/);
    if (type === 'application/sparql-update') throw badInput(NO_UPDATES);
    const charset = settings.find((setting) => setting.startsWith('charset='))?.replaceAll('"', '') ?? 'charset=utf-8';
    if (![FORM, QUERY].includes(type) || !/^charset=(?:utf-?8|us-ascii)$/.test(charset))
      return void exchange.refuse(badInput(`The Content-Type must be ${QUERY} or ${FORM}, in UTF-8`), 415);
    const body = await readBody(request, limits.maxBodyBytes);
    if (!body)
      return void exchange.refuse(
        limitExceeded('limits.maxBodyBytes', `The body is over ${limits.maxBodyBytes} bytes`),
        413,
      );
    if (!isUtf8(body)) throw badInput('The body is not valid UTF-8');
    exchange.memory.charge(COPIES * body.length);
    if (type === QUERY) parameters.push(['query', body.toString()]);
    else parameters.push(...parametersOf(body.toString()));
  }
  const all = (name: string): string[] => parameters.flatMap(([key, value]) => (key === name ? value : []));
  const queries = all('query').map((text) => text.replace(/^\uFEFF/, ''));
  if (all('update').length) throw badInput(NO_UPDATES);
  if (queries.length > 1) throw badInput(`A request may hold one query, and this has ${queries.length}`);
  const [query] = queries;
  if (query === undefined && request.method === 'POST') throw badInput('The form has no field "query"');
  if (query !== undefined && queryLanguageOf(query) !== 'sparql')
    throw badInput('This is no SPARQL query, which starts with PREFIX, BASE, SELECT, ASK, CONSTRUCT or DESCRIBE');
  if (all('named-graph-uri').some(Boolean))
    throw badInput('"named-graph-uri" is not supported: a knowledge base is one graph');
  const namesGraph = all('default-graph-uri').some(Boolean);
  return {
    query,
    warnings: namesGraph ? ['A knowledge base is one graph, so "default-graph-uri" stands for all of it.'] : [],
  };
}

const MOST_PARAMETERS = 1000;

/** URLSearchParams would put U+FFFD for what is not UTF-8, and so change the query's text without a word. */
function parametersOf(text: string): [string, string][] {
  const pairs = text.split('&', MOST_PARAMETERS + 1);
  if (pairs.length > MOST_PARAMETERS) throw badInput(`A request may have ${MOST_PARAMETERS} parameters at most`);
  try {
    return pairs.map((pair) => {
      const at = pair.includes('=') ? pair.indexOf('=') : pair.length;
      const decoded = (part: string): string => decodeURIComponent(part.replaceAll('+', ' '));
      return [decoded(pair.slice(0, at)), decoded(pair.slice(at + 1))];
    });
  } catch {
    throw badInput('The parameters are not percent-encoded UTF-8');
  }
}
