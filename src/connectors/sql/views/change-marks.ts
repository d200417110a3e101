import type { Term } from '../../../logic/index.js';
import type { ChangeMark, Deadline, ViewDefinition } from '../../../store/index.js';
import type { ViewDatabase } from './database.js';
import { readQuery } from './query-text.js';
import { simpleSelect } from './simple-select.js';
import { isKeyword, type Token } from './tokens.js';

const CLOCK = /^(?:current_\w+|localtime(?:stamp)?|'(?:now|today|tomorrow|yesterday)')$/i;
const BEFORE_A_BRACKET = /^(?:where|and|or|not|in)$/i;

/** `read` gives a value that every commit changes. */
export function changeMarks(
  database: ViewDatabase,
  views: readonly ViewDefinition[],
  read: (deadline: Deadline) => Promise<unknown>,
): (deadline: Deadline) => Promise<ChangeMark> {
  let covered: ReadonlySet<Term> | undefined;
  return async (deadline: Deadline): Promise<ChangeMark> => {
    covered ??= await viewsOfStoredRows(database, views);
    return { value: String(await read(deadline)), covered };
  };
}

/** The views that select from one stored table, and call no function. */
async function viewsOfStoredRows(database: ViewDatabase, views: readonly ViewDefinition[]): Promise<Set<Term>> {
  const names = new Set(views.map(({ name }) => name));
  const stored = new Map<string, boolean>();
  for (const { name, query, requires = [] } of views) {
    const text = readQuery(query, requires, database.dialect);
    const table = text.tokens.some(mayVary) ? undefined : simpleSelect(text, database.dialect)?.table;
    if (table && !stored.has(table.written))
      stored.set(table.written, !!(await database.table(table.parts, table.written)));
    if (!table || !stored.get(table.written)) names.delete(name);
  }
  return names;
}

function mayVary(token: Token, i: number, tokens: readonly Token[]): boolean {
  const isName = token.kind === 'word' || token.kind === 'quoted';
  return CLOCK.test(token.text) || (isName && tokens[i + 1]?.text === '(' && !isKeyword(token, BEFORE_A_BRACKET));
}
