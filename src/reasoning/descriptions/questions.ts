import { complement, type Description, type Terminology } from '../../logic/description.js';
import type { Deadline } from '../../store/index.js';
import { runSteps } from '../expansion/index.js';
import { Labels } from './labels.js';
import { Tableau } from './tableau.js';

export type Verdict = 'yes' | 'no' | 'unknown';

/** The logic is undecidable, so each question gets this many steps. */
export const TABLEAU_STEPS = 1_000_000;

/** Whether something can fit the description in a world that obeys the terminology. */
export async function satisfiable(
  terminology: Terminology,
  description: Description,
  deadline: Deadline,
): Promise<Verdict> {
  const labels = await labelsOf(terminology, deadline);
  return hasModel(new Tableau(labels, [labels.of(description)]), TABLEAU_STEPS, deadline);
}

/** Whether all that fits `specific` must fit `general`. */
export async function subsumes(
  terminology: Terminology,
  general: Description,
  specific: Description,
  deadline: Deadline,
): Promise<Verdict> {
  const exception = await satisfiable(terminology, { kind: 'and', parts: [specific, complement(general)] }, deadline);
  return exception === 'unknown' ? exception : exception === 'yes' ? 'no' : 'yes';
}

export async function labelsOf(terminology: Terminology, deadline: Deadline): Promise<Labels> {
  const labels = new Labels();
  for (const inclusion of terminology) {
    await deadline.pause();
    labels.include(inclusion);
  }
  return labels;
}

export async function hasModel(tableau: Tableau, steps: number, deadline: Deadline): Promise<Verdict> {
  const model = await runSteps(tableau.search(), steps, deadline);
  return model === undefined ? 'unknown' : model === 'none' ? 'no' : 'yes';
}
