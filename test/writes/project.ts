import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDocument, type Document } from 'yaml';
import { init } from '../../src/tools/init/index.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import type { Login } from './databases.js';

export function withLogin({ url, user, password }: Login) {
  return Object.assign(new URL(url), { username: user, password }).href;
}

/** A project that `init --writable` wrote. `edit` changes its config, and `schema` its SDL. */
export async function writableProject(
  source: string,
  password: string | undefined,
  edit: (config: Document, store: string) => void,
  schema: (sdl: string) => string,
  files: Record<string, string> = {},
) {
  const folder = scratch(files);
  const [configFile, schemaFile] = [join(folder, 'bering.yaml'), join(folder, 'schema.graphql')];
  await init([source], configFile, () => undefined, { writable: true });
  const config = parseDocument(readFileSync(configFile, 'utf8'));
  const store = Object.keys(config.toJS().stores).at(-1)!;
  if (password) config.setIn(['stores', store, 'password'], password);
  config.setIn(['limits', 'timeoutMs'], 300_000);
  edit(config, store);
  writeFileSync(configFile, config.toString());
  writeFileSync(schemaFile, schema(readFileSync(schemaFile, 'utf8')));
  return { folder, store };
}

export async function serve(folder: string) {
  const gateway = await startGateway(folder);
  return {
    ...gateway,
    send: (mutation: string, variables?: object) => gateway.request(mutation, variables, { admin: true }),
    /** The value of a mutation's last field. */
    change: async (fields: string): Promise<any> =>
      Object.values(await gateway.data(`mutation @atomic { ${fields} }`, {}, { admin: true })).at(-1),
  };
}

/** The results of a subscription, one at each call. Views are polled only once a minute. */
export async function subscribe({ url }: { url: string }, subscription: string) {
  const stream = await fetch(`${url}/graphql?query=${encodeURIComponent(subscription)}`, {
    headers: { accept: 'text/event-stream' },
  });
  const events = stream.body!.pipeThrough(new TextDecoderStream()).getReader();
  return {
    async until(pattern: RegExp) {
      for (let text = ''; !pattern.test(text);) text += (await events.read()).value ?? assert.fail('It ended');
    },
    end: () => events.cancel(),
  };
}
