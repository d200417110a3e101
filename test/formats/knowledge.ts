import assert from 'node:assert/strict';
import { join } from 'node:path';
import { openKnowledgeBase } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

/** A knowledge base on one SQLite store, in a scratch folder that holds the files. `config` is further YAML. */
export async function openWith(files: Record<string, string | Buffer> = {}, config = '') {
  const folder = scratch({ 'bering.yaml': `stores:\n  main: { kind: sqlite, path: main.db }\n${config}`, ...files });
  const kb = await openKnowledgeBase(join(folder, 'bering.yaml'));
  return { kb, path: (name: string) => join(folder, name) };
}

/** Checks an error's code and message, for `assert.throws` and `assert.rejects`. */
export function fault(message: RegExp, code = 'BAD_INPUT') {
  return (error: Error & { code?: string }) => {
    assert.match(error.message, message);
    assert.equal(error.code, code);
    return true;
  };
}
