import assert from 'node:assert/strict';
import { post, type Reply, type RequestOptions } from '../support/gateway.js';

type Gateway = { url: string };

export function ask({ url }: Gateway, query: string, options?: RequestOptions) {
  return post(url, 'query ($query: String!) { answers(query: $query) { rows } }', { query }, options);
}

/** The answers, each as its terms with spaces between, sorted. */
export async function rows(gateway: Gateway, query: string, options?: RequestOptions): Promise<string[]> {
  return dataOf(await ask(gateway, query, options))
    .answers.rows.map((row: string[]) => row.join(' '))
    .sort();
}

export function mutate({ url }: Gateway, field: string, text: string, options: RequestOptions = { admin: true }) {
  return post(url, `mutation ($text: String!) { ${field}(text: $text) { added removed } }`, { text }, options);
}

export const add = async (gateway: Gateway, text: string) => dataOf(await mutate(gateway, 'addAtoms', text)).addAtoms;
export const remove = async (gateway: Gateway, text: string) =>
  dataOf(await mutate(gateway, 'removeAtoms', text)).removeAtoms;
export const isReady = async ({ url }: Gateway) => (await fetch(`${url}/ready`)).ok;

export function dataOf({ data, errors }: Reply) {
  assert.equal(errors, undefined, JSON.stringify(errors));
  return data;
}

/** Asserts that the reply is an error with these extensions, and gives its message. */
export function refused(reply: Reply, expected: Record<string, unknown>): string {
  const [error] = reply.errors ?? [];
  assert.ok(error, `Expected an error, not ${JSON.stringify(reply).slice(0, 300)}`);
  const found = Object.fromEntries(Object.keys(expected).map((key) => [key, error.extensions[key]]));
  assert.deepEqual(found, expected, `${JSON.stringify(found)}: ${error.message}`);
  return error.message;
}

export function facts(count: number, fact: (i: number) => string) {
  return Array.from({ length: count }, (_, i) => `${fact(i)}.`).join('\n');
}
