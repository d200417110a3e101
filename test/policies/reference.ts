/** What a caller with row policies must be told: the same as on a knowledge base from which the hidden atoms were deleted. */
import { SignJWT } from 'jose';
import assert from 'node:assert/strict';
import { parseDlgp, parseDlgpQuery } from '../../src/formats/index.js';
import { atomText, type Atom, type Rule } from '../../src/logic/index.js';
import { post, type TestGateway } from '../support/gateway.js';
import { naiveAnswers, naiveChase } from '../support/naive-chase.js';

export const SECRET = 'a-secret-of-more-than-thirty-two-characters';

/** Hundreds of requests are under way at once, and none may time out on a busy machine. */
export const PATIENT = { timeoutMs: 500_000, storeTimeoutMs: 500_000 };

export interface TestRole {
  deny?: string[];
  rows?: Record<string, string[]>;
}

export interface TestCaller {
  roles: string[];
  who?: unknown;
}

export const tokenOf = (claims: object) =>
  new SignJWT({ ...claims }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(SECRET));

export const rulesOf = (text: string) => parseDlgp(text).statements as Rule[];

export const withoutRows = (roles: Record<string, TestRole>) =>
  Object.fromEntries(Object.entries(roles).map(([name, { deny }]) => [name, { deny }]));

/** Worked out by the plain chase, with the claim `$who` written into each policy. */
export function visibleAtoms(facts: Atom[], rules: Rule[], roles: Record<string, TestRole>, caller: TestCaller) {
  const model = naiveChase(facts, rules, { maxAtoms: 100_000 });
  assert.ok(model.complete);
  const answers = (query: string) => naiveAnswers(parseDlgpQuery(query), model).flat();
  const values = [caller.who ?? []].flat().map((value) => JSON.stringify(value));
  const allowedBy = (query: string) =>
    query.includes('$who') ? values.flatMap((value) => answers(query.replaceAll('$who', value))) : answers(query);
  const tests = caller.roles.map((name) => {
    const { deny = [], rows = {} } = roles[name]!;
    const hidden = Object.entries(rows).flatMap(([type, queries]) => {
      const allowed = queries.flatMap(allowedBy);
      return answers(`?(X) :- ${type}(X).`).filter((member) => !allowed.includes(member));
    });
    return ({ predicate, terms }: Atom) =>
      !deny.includes(predicate) && !terms.some((term) => hidden.includes(model.merged.get(term) ?? term));
  });
  return facts.filter((atom) => tests.some((sees) => sees(atom)));
}

export function askerFor({ url }: TestGateway, token: string) {
  const headers = { authorization: `Bearer ${token}` };
  const graphql = async (query: string, variables = {}) => {
    const { data, errors } = await post(url, query, variables, { token });
    return errors ? { errors: errors.map(({ extensions }) => extensions.code) } : data;
  };
  const lines = async (path: string, init: RequestInit = {}) => {
    const response = await fetch(url + path, { ...init, headers: { ...headers, ...init.headers } });
    assert.equal(response.status, 200, path);
    return (await response.text()).split('\n').sort();
  };
  return {
    graphql,
    exported: () => lines('/export'),
    sparql: (query: string) => lines(`/sparql?query=${encodeURIComponent(query)}`, { headers: { accept: 'text/csv' } }),
    /** All pages, as sorted rows. */
    async answers(query: string, reasoning = 'AUTO', first: number | null = null) {
      const rows: string[] = [];
      for (let after = null; ;) {
        const { answers, errors } = await graphql(
          `query ($query: String!, $first: Int, $after: String) {
            answers(query: $query, reasoning: ${reasoning}, first: $first, after: $after) { rows count pageInfo { hasNextPage endCursor } } }`,
          { query, first, after },
        );
        if (errors) return errors;
        rows.push(...answers.rows.map(String));
        if (!answers.pageInfo.hasNextPage) return [answers.count, ...rows.sort()];
        after = answers.pageInfo.endCursor;
      }
    },
    /** The rows that another gateway gets for a call. */
    async peer(call: object) {
      const body = JSON.stringify({ protocol: 1, trail: ['0123456789abcdef'], ...call });
      const values = (await lines('/peer', { method: 'POST', body })).flatMap(
        (line) => (line && JSON.parse(line).value) || [],
      );
      return values
        .flatMap(
          (value: any) =>
            value.columns?.[0].map((_: string, row: number) =>
              value.columns.map((column: string[]) => column[row]).join(),
            ) ?? value,
        )
        .sort();
    },
  };
}

export type Asker = ReturnType<typeof askerFor>;

/** Puts each caller's atoms on `plain` in turn, and then has all callers ask `guarded` at once, twice over. Gives how many saw a part. */
export async function assertAlike(
  { guarded, plain }: { guarded: TestGateway; plain: TestGateway },
  {
    facts,
    rules,
    roles,
    callers,
  }: { facts: Atom[]; rules: Rule[]; roles: Record<string, TestRole>; callers: TestCaller[] },
  questions: Record<string, (asker: Asker) => Promise<unknown>>,
) {
  const askAll = async (asker: Asker) =>
    Object.fromEntries(
      await Promise.all(Object.entries(questions).map(async ([name, ask]) => [name, await ask(asker)])),
    );
  const tokens = await Promise.all(callers.map(tokenOf));
  const expected = [];
  let partial = 0;
  for (const [i, caller] of callers.entries()) {
    const add = visibleAtoms(facts, rules, roles, caller);
    const kept = new Set(add.map(atomText));
    if (add.length && add.length < facts.length) partial++;
    await plain.kb.change(async () => ({ add, remove: facts.filter((atom) => !kept.has(atomText(atom))) }));
    expected.push(await askAll(askerFor(plain, tokens[i]!)));
  }
  for (let round = 0; round < 2; round++) {
    const actual = await Promise.all(tokens.map((token) => askAll(askerFor(guarded, token))));
    for (const [i, caller] of callers.entries())
      for (const name of Object.keys(questions))
        assert.deepEqual({ caller, [name]: actual[i]![name] }, { caller, [name]: expected[i]![name] });
  }
  return partial;
}
