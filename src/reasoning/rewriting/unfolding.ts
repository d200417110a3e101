import type { Atom } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { renumber, type Conjunction } from './conjunction.js';
import { Cover } from './cover.js';
import { tooManyQueries, type RewritingLimits, type Union } from './exploration.js';
import { Hierarchy } from './hierarchy.js';

/** Spells a compact union out: the minimal union of all the ways to pick one alternative for each atom. */
export async function unfold(
  compact: Union,
  hierarchy: Hierarchy,
  limits: RewritingLimits,
  deadline: Deadline,
): Promise<Union> {
  const spelled = compact.queries.map((query) => query.map((atom) => hierarchy.alternatives(atom)));
  if (spelled.every((options) => options.every((own) => own.length === 1))) return compact;
  const cover = new Cover(new Hierarchy([]), deadline);
  let generated = 0;
  for (const options of spelled) {
    for (const choice of choices(options)) {
      if (++generated > limits.maxRewritings) return { queries: cover.queries, reason: tooManyQueries(limits) };
      await cover.add(renumber(choice));
    }
  }
  return { queries: cover.queries, reason: compact.reason };
}

function* choices(options: readonly (readonly Atom[])[]): Generator<Conjunction> {
  const picks = options.map(() => 0);
  for (;;) {
    yield picks.map((pick, index) => options[index]![pick]!);
    const next = picks.findLastIndex((pick, index) => pick + 1 < options[index]!.length);
    if (next < 0) return;
    picks.fill(0, next + 1)[next]!++;
  }
}
