import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { bering } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

export function sqliteFile(name: string, sql: string, folder = scratch()) {
  const database = new Database(join(folder, name));
  database.exec(`PRAGMA foreign_keys = OFF; ${sql}`).close();
  return join(folder, name);
}

export function digest(path: string) {
  return createHash('sha256').update(readFileSync(path)).digest('hex');
}

export type Project = Awaited<ReturnType<typeof initAndServe>>;

/** Runs `bering init` and `bering check` in a new folder, and serves what was written. `env` is set after init. */
export async function initAndServe(sources: string[], env: Record<string, string> = {}) {
  const folder = scratch();
  const { status, stdout, stderr } = await bering(folder, ['init', ...sources]);
  assert.equal(status, 0, stderr);
  // A user may still ask for the order of terms, which the database must then not be trusted with.
  const schemaFile = join(folder, 'schema.graphql');
  writeFileSync(schemaFile, readFileSync(schemaFile, 'utf8').replace('odd: KbUnordered', 'odd: KbJSON'));
  Object.assign(process.env, env);
  const checked = await bering(folder, ['check']);
  assert.equal(checked.status, 0, checked.stdout + checked.stderr);
  const gateway = await startGateway(folder);
  const data = async (query: string, variables?: Record<string, unknown>): Promise<any> => {
    const reply = await gateway.request(query, variables);
    assert.equal(reply.errors, undefined, JSON.stringify(reply.errors));
    return reply.data;
  };
  return {
    folder,
    stdout,
    stderr,
    gateway,
    data,
    read: (name: string) => readFileSync(join(folder, name), 'utf8'),
    /** The fields of all the objects of a type, in the order of their JSON. */
    nodes: async (type: string, fields: string, list = `${type}List`) =>
      inOrder((await data(`{ list: ${list} { nodes { ${fields} } } }`)).list.nodes),
  };
}

export function inOrder<T>(items: T[]) {
  return items.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
}
