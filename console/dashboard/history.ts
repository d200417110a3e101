import { readSaved, writeSaved } from '../state/saved.js';
import { MINE, type Board } from './boards.js';

const MOST_STEPS = 20;

export interface Step {
  /** What was done, as a sentence. */
  readonly message: string;
  readonly before: string | null;
  readonly after: string | null;
}

/** The history of one's own dashboard lasts as long as it does. That of the gateway's ends with signing out. */
function placeOf({ id }: Board): ['localStorage' | 'sessionStorage', string] {
  return [id === MINE ? 'localStorage' : 'sessionStorage', `history.${id}`];
}

/** The steps that led to the board's state. None if someone else has changed it since, for undoing would drop their work. */
export function historyOf(board: Board): readonly Step[] {
  const steps = JSON.parse(readSaved(...placeOf(board)) ?? '[]') as Step[];
  return steps.at(-1)?.after === board.state ? steps : [];
}

export async function changeBoard(board: Board, state: string | null, message: string): Promise<void> {
  const earlier = historyOf(board);
  const after = (await board.write?.(state)) ?? null;
  const steps = [...earlier, { message, before: board.state, after }];
  writeSaved(...placeOf(board), JSON.stringify(steps.slice(-MOST_STEPS)));
}

/** Gives the step that was undone. */
export async function undoLast(board: Board): Promise<Step | undefined> {
  const steps = historyOf(board);
  const last = steps.at(-1);
  if (!last) return undefined;
  await board.write?.(last.before);
  writeSaved(...placeOf(board), JSON.stringify(steps.slice(0, -1)));
  return last;
}
