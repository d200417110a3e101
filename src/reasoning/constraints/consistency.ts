import type { Commit } from '../../federation/index.js';
import { BeringError, hasCode } from '../../logic/index.js';
import { Report } from '../../query/index.js';
import { Deadline } from '../../store/index.js';
import { Answerer } from '../answerer.js';
import type { Scope } from '../scope.js';
import type { Check } from './check.js';
import { ViolationSearch } from './violations.js';
import { describeViolation } from './wording.js';

/** The share of a request's time that it spends at most to learn whether the data is consistent. */
const TIME_SHARE = 0.25;
/** A search of views that is quicker than this is made for every request. */
const CHEAP_MS = 25;
/** A slower one holds for this many times its length, which bounds the load that it adds. */
const REUSE_FACTOR = 10;

interface Finding {
  readonly warning: Promise<string | undefined>;
  isClean: boolean;

  expiresAt: number;
}

/** Remembers whether each check holds, so that queries can carry a warning and not pay for a search each. */
export class Consistency {
  /** The checks with a warning that holds until a commit says otherwise. */
  readonly broken: Set<Check> = new Set();
  private readonly findings: Map<Check, Finding> = new Map();
  private readonly scopes: Map<Check, Scope> = new Map();

  hear({ change, predicates }: Commit): void {
    for (const [check, { isClean }] of this.findings) {
      // A change that was validated breaks nothing. A bulk load was not.
      if (isClean && change) continue;
      if (!predicates.some((predicate) => this.scopes.get(check)!.reads(predicate))) continue;
      this.findings.delete(check);
      this.broken.delete(check);
    }
  }

  /** Whether it is known to hold, until a commit says otherwise. */
  holds(check: Check): boolean {
    const finding = this.findings.get(check);
    return finding?.isClean === true && finding.expiresAt === Infinity;
  }

  /** What to tell a query about this check; undefined if it holds. */
  warningFor(check: Check, answerer: Answerer): Promise<string | undefined> {
    const known = this.findings.get(check);
    if (known && known.expiresAt > performance.now()) return known.warning;
    const [scope, start] = [answerer.logic.scopeOf(check), performance.now()];
    const expire = (): void => {
      const took = performance.now() - start;
      finding.expiresAt = took < CHEAP_MS ? 0 : start + took * (1 + REUSE_FACTOR);
    };
    const warning = search(check, answerer).then(
      (text) => {
        finding.isClean = text === undefined;
        if (text !== undefined && !answerer.isLive(scope) && this.findings.get(check) === finding)
          this.broken.add(check);
        if (answerer.isLive(scope)) expire();
        return text;
      },
      (error: unknown) => {
        if (hasCode(error, 'LIMIT_EXCEEDED')) return (expire(), undecided(error.message));
        finding.expiresAt = 0;
        // A store that is down must fail only the queries that need it, and `check` reports a view that cannot be read.
        if (error instanceof BeringError) return undefined;
        throw error;
      },
    );
    const finding: Finding = { warning, isClean: false, expiresAt: Infinity };
    if (answerer.version === answerer.state.options.federation.version) {
      this.findings.set(check, finding);
      this.scopes.set(check, scope);
    }
    return warning;
  }
}

/** It has a deadline and a plan of its own, so that it neither fails the query nor shows in its plan. */
async function search(check: Check, { state, version, request }: Answerer): Promise<string | undefined> {
  const deadline = new Deadline(Math.ceil(request.deadline.remainingMs * TIME_SHARE));
  const answerer = new Answerer(state, version, { ...request, deadline, report: new Report() });
  try {
    const searching = new ViolationSearch(answerer).find([check], 1);
    const { violations, reason } = await request.deadline.race(searching, () => deadline.cancel());
    if (!violations[0]) return reason && undecided(reason);
    const { constraint, atoms } = describeViolation(violations[0]);
    return `The data is inconsistent: ${atoms.join(', ') || 'it'} breaks ${constraint}`;
  } finally {
    answerer.close();
  }
}

function undecided(reason: string): string {
  return `It is not known whether the data meets the constraints. ${reason}`;
}
