import { ANSWER_FIELDS, type Client } from '../api/client.js';
import { ApiError, dataOf } from '../api/error.js';
import type { Answers, PlanStep } from '../api/types.js';
import { TALLY_FIELD } from '../results/chart.js';
import { isGraphql, queryIn } from '../typed/document.js';
import { flatten } from '../typed/flatten.js';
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
  /** The reply to a GraphQL query, as it came. */
  readonly data?: unknown;
  readonly plan: readonly PlanStep[];
  readonly milliseconds: number;
}

function operationFor(fields: string): string {
  return `query ($query: String!, $reasoning: KbReasoning, $method: KbMethod, $first: Int) {
    answers(query: $query, reasoning: $reasoning, method: $method, first: $first) { ${fields} }
  }`;
}

async function answersTo(
  client: Client,
  question: Question & { first?: number },
  fields: string,
  signal?: AbortSignal,
): Promise<Answers> {
  return (await client.request<{ answers: Answers }>(operationFor(fields), { ...question }, signal)).answers;
}

export async function ask(client: Client, question: Question, signal: AbortSignal): Promise<Asked> {
  const { query } = question;
  const isTyped = isGraphql(query);
  if (isTyped) queryIn(query);
  const operation = isTyped
    ? { query }
    : { query: operationFor(ANSWER_FIELDS), variables: { ...question, first: PAGE_ROWS } };
  const start = performance.now();
  const reply = await client.send<{ answers: Answers }>({ ...operation, extensions: { plan: true } }, signal);
  const measured = { question, plan: reply.extensions?.plan?.steps ?? [], milliseconds: performance.now() - start };
  return isTyped
    ? { ...measured, answers: flatten(reply), data: reply.data }
    : { ...measured, answers: dataOf(reply).answers };
}

/** The first rows and the count of all, in one request. Pages from several would be true of no one moment. */
export function firstAnswers(
  client: Client,
  question: Question,
  first: number,
  counts: boolean,
  signal?: AbortSignal,
): Promise<Answers> {
  return answersTo(client, { ...question, first }, `${ANSWER_FIELDS}${counts ? ' count' : ''}`, signal);
}

export async function tallyOf(client: Client, question: Question, signal: AbortSignal): Promise<Answers['tally']> {
  return (await answersTo(client, question, TALLY_FIELD, signal)).tally;
}

/** Asks without `first`, so the file holds every row of one moment, or there is an error and no file. */
export async function downloadCsv(client: Client, { question, answers, data }: Asked): Promise<string> {
  const { columns, rows, complete } = data
    ? answers
    : await answersTo(client, question, 'columns rows complete').catch((error) => {
        throw error instanceof ApiError ? new ApiError(`No file was saved. ${error.message}`, error.code) : error;
      });
  const link = document.createElement('a');
  link.download = complete ? 'answers.csv' : 'answers-incomplete.csv';
  link.href = URL.createObjectURL(new Blob([csvOf(columns, rows)], { type: 'text/csv' }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return `Saved ${counted(rows.length, 'row')} as ${link.download}.${complete ? '' : ' Some answers may be missing.'}`;
}
