import { ANSWER_FIELDS, type Client } from '../api/client.js';
import { ApiError } from '../api/error.js';
import type { Answers, PlanStep } from '../api/types.js';
import { counted } from '../ui/wording.js';
import { csvOf } from './csv.js';

export const REASONINGS = ['AUTO', 'NONE', 'FORWARD', 'REWRITE', 'BACKWARD'] as const;
export const METHODS = ['AUTO', 'BACKTRACK', 'CSP', 'NATIVE'] as const;
export const PAGE_ROWS = 500;

export interface Question {
  readonly query: string;
  readonly reasoning: string;
  readonly method: string;
}

export interface Asked {
  readonly question: Question;
  readonly answers: Answers;
  readonly plan: readonly PlanStep[];
  readonly milliseconds: number;
}

async function answersTo<T>(
  client: Client,
  variables: Question & { first?: number; after?: string | null },
  fields: string,
  signal?: AbortSignal,
): Promise<T> {
  const operation = `query ($query: String!, $reasoning: KbReasoning, $method: KbMethod, $first: Int, $after: String) {
    answers(query: $query, reasoning: $reasoning, method: $method, first: $first, after: $after) { ${fields} }
  }`;
  return (await client.request<{ answers: T }>(operation, { ...variables }, signal)).answers;
}

export async function ask(client: Client, question: Question, signal: AbortSignal): Promise<Asked> {
  const start = performance.now();
  const { plan, ...answers } = await answersTo<Answers & { plan: { steps: PlanStep[] } }>(
    client,
    { ...question, first: PAGE_ROWS },
    `${ANSWER_FIELDS} plan { steps { operation atoms stores estimatedRows calls rows milliseconds } }`,
    signal,
  );
  return { question, answers, plan: plan.steps, milliseconds: performance.now() - start };
}

/** The answers so far, with their next page. */
export async function withNextPage(client: Client, question: Question, before: Answers): Promise<Answers> {
  const after = before.pageInfo.endCursor;
  const page = await answersTo<Answers>(client, { ...question, first: PAGE_ROWS, after }, ANSWER_FIELDS);
  return {
    ...page,
    rows: [...before.rows, ...page.rows],
    complete: before.complete && page.complete,
    warnings: [...new Set([...before.warnings, ...page.warnings])],
  };
}

export async function countAnswers(client: Client, question: Question, signal: AbortSignal): Promise<number> {
  return (await answersTo<{ count: number }>(client, { ...question, first: 1 }, 'count', signal)).count;
}

/** Asks without `first`, so the file holds every row of one moment, or there is an error and no file. */
export async function downloadCsv(client: Client, question: Question): Promise<string> {
  const { columns, rows, complete } = await answersTo<Answers>(client, question, 'columns rows complete').catch(
    (error) => {
      throw error instanceof ApiError ? new ApiError(`No file was saved. ${error.message}`, error.code) : error;
    },
  );
  const link = document.createElement('a');
  link.download = complete ? 'answers.csv' : 'answers-incomplete.csv';
  link.href = URL.createObjectURL(new Blob([csvOf(columns, rows)], { type: 'text/csv' }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return `Saved ${counted(rows.length, 'row')} as ${link.download}.${complete ? '' : ' Some answers may be missing.'}`;
}
