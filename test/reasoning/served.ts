import type { TestContext } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const ANSWERS = `query ($query: String!, $reasoning: KbReasoning) {
  answers(query: $query, reasoning: $reasoning) {
    rows complete warnings plan { text steps { operation rows calls stores } } } }`;

/** A project with these rules, whose SQLite store `main` takes what the stores of `config` do not claim. */
export function project(rules: string, config: Record<string, any> = {}, files: Record<string, string> = {}) {
  const stores = { main: { kind: 'sqlite', path: 'main.db' }, ...config['stores'] };
  const yaml = JSON.stringify({ rules: ['rules.dlgp'], ...config, stores });
  return scratch({ 'bering.yaml': yaml, 'rules.dlgp': rules, ...files });
}

/** Serves the project for the length of the test. */
export async function serve(t: TestContext, folder: string, facts = '') {
  const gateway = await startGateway(folder);
  t.after(() => gateway.close());
  const mutate = async (field: string, text: string) =>
    (
      await gateway.request(
        `mutation ($text: String!) { ${field}(text: $text) { __typename } }`,
        { text },
        { admin: true },
      )
    ).errors?.[0];
  const ask = async (query: string, reasoning = 'AUTO') => (await gateway.data(ANSWERS, { query, reasoning })).answers;
  if (facts) await gateway.kb.addAtoms({ text: facts });
  return {
    ...gateway,
    ask,
    /** The error, if there is one. */
    mutate,
    failure: async (query: string, reasoning = 'AUTO') =>
      (await gateway.request(ANSWERS, { query, reasoning })).errors?.[0],
    /** The rows of a result that must be complete, as sorted texts. */
    async rows(query: string, reasoning = 'AUTO'): Promise<string[]> {
      const { rows, complete, warnings } = await ask(query, reasoning);
      if (!complete) throw new Error(warnings.join(' '));
      return rows.map((row: string[]) => row.join(' ')).sort();
    },
  };
}

export function chain(predicate: string, prefix: string, length: number) {
  return Array.from({ length }, (_, i) => `${predicate}(${prefix}${i}, ${prefix}${i + 1}).`).join('\n');
}
