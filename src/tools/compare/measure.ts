import type { Method } from '../../query/index.js';
import type { Sample, Trial } from './trial.js';
import type { NamedQuery } from './workload.js';

/** The fastest run of a query, which other work on the machine disturbed least,, or why it has none. */
export type Cell = Sample | Failure;

export interface Failure {
  readonly failure: string;
}

export interface Entrant {
  readonly trial: Trial;
  readonly method: Method;
}

/** Once its timed runs have taken this long, a query is not repeated. */
const ENOUGH_MS = 5000;

export function hasRun(cell: Cell | undefined): cell is Sample {
  return !!cell && !('failure' in cell);
}

/**
 * Times one query for each entrant. A first run warms the caches, and its answers must be those of the first entrant
 * that has any. The timed runs go round the entrants, each round from another, so that disturbances hit them alike.
 */
export async function measure(query: NamedQuery, entrants: readonly Entrant[], runs: number): Promise<Cell[]> {
  const firsts: (Sample | string)[] = [];
  for (const { trial, method } of entrants) firsts.push(await trial.run(query, method, !query.mayVary));
  const reference = firsts.find((first) => typeof first !== 'string');
  const failures = firsts.map((first) => (typeof first === 'string' ? first : disagreement(first, reference!)));
  const samples = entrants.map((): Sample[] => []);
  for (let run = 0; run < runs; run++) {
    for (let turn = 0; turn < entrants.length; turn++) {
      const i = (turn + run) % entrants.length;
      const { trial, method } = entrants[i]!;
      if (failures[i] || samples[i]!.reduce((sum, { milliseconds }) => sum + milliseconds, 0) > ENOUGH_MS) continue;
      const sample = await trial.run(query, method, false);
      if (typeof sample === 'string') failures[i] = sample;
      else samples[i]!.push(sample);
    }
  }
  return samples.map((all, i): Cell => {
    const failure = failures[i];
    if (failure) return { failure };
    const [fastest] = all.sort((a, b) => a.milliseconds - b.milliseconds);
    // What rules derive is kept, so only the first run may read all that the query needs.
    return { ...fastest!, read: (firsts[i] as Sample).read };
  });
}

function disagreement(sample: Sample, reference: Sample): string | undefined {
  if (sample.answers !== reference.answers) return `It gave ${sample.answers} answers, not ${reference.answers}.`;
  return sample.digest === reference.digest ? undefined : 'It gave other answers.';
}
