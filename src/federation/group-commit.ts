import { setImmediate } from 'node:timers/promises';
import { hasCode } from '../logic/index.js';
import { Deadline, type AtomBatch, type Write } from '../store/index.js';
import { AtomSet, distinctAtoms, mergeBatches } from './atom-set.js';
import { batchesIn, mergeChanges, sizeOf, type Change, type StoreDelta } from './change.js';
import type { Ownership } from './ownership.js';
import { routeChange, type RoutedChange } from './routing.js';
import type { Turns } from './turns.js';
import { newEntry } from './unfinished-change.js';
import type { UnfinishedChanges } from './unfinished-changes.js';
import { concernOf, validateBeside, type Validator } from './validation.js';

/** A write, as it was worked out from the latest version. */
export interface Proposal extends Write {
  /** Whether it might have come out otherwise had these atoms been changed first. Absent if nothing was read. */
  readonly read?: ((atoms: AtomBatch) => boolean) | undefined;
}

interface Request {
  readonly prepare: () => Promise<Proposal>;
  readonly validator: Validator;
  readonly deadline: Deadline;
  readonly resolve: (change: Change) => void;
  readonly reject: (error: unknown) => void;
  /** Tells the caller that the wait for a turn is over. */
  start(): void;
  /** Whether it has had to give way to an earlier change. */
  wasDeferred?: boolean;
}

interface Member {
  readonly request: Request;
  readonly proposal: Proposal;
}

const MAX_MEMBERS = 256;
/** A larger change gains nothing from company, and would keep it waiting. */
const MAX_SHARED_ATOMS = 10_000;
/** How many turns of the event loop a group waits while requests keep arriving. */
const MAX_GATHERING_TURNS = 4;

/**
 * Changes that wait together share one journal record and one transaction in each store. All are worked out from the same
 * version. One that writes or read what an earlier one writes goes to the next group, so the outcome is that of a series.
 */
export class GroupCommit {
  private queue: Request[] = [];
  private running: Promise<void> | undefined;
  /** How many deferred requests the next group may try. It keeps the work that is lost on one hot atom linear. */
  private retries: number = 1;

  constructor(
    private readonly turns: Turns,
    private readonly ownership: Ownership,
    private readonly unfinished: UnfinishedChanges,
  ) {}

  /** `prepare` may run more than once, and the last run counts. */
  submit(prepare: () => Promise<Proposal>, validator: Validator, deadline: Deadline): Promise<Change> {
    return new Promise((resolve, reject) => {
      const started = new Promise<void>((start) =>
        this.queue.push({ prepare, validator, deadline, resolve, reject, start }),
      );
      deadline.race(started).catch(reject);
      this.running ??= this.run();
    });
  }

  /** Resolves when the queue is empty. */
  async drained(): Promise<void> {
    await this.running;
  }

  private async run(): Promise<void> {
    while (this.queue.length) {
      for (let turns = 0, seen = 0; this.queue.length > seen && turns < MAX_GATHERING_TURNS; turns++) {
        seen = this.queue.length;
        await setImmediate();
      }
      let group: Request[] | undefined;
      let answers: (() => void)[] = [];
      // Callers hear only after the turn, since by its end every replica shows their changes.
      await this.turns
        .take(() => this.commit((group = this.nextGroup()), answers))
        .catch((error: unknown) => {
          const failed = group ?? this.queue.splice(0);
          for (const request of failed) request.start();
          answers = failed.map((request) => (): void => request.reject(error));
        });
      for (const answer of answers) answer();
    }
    this.running = undefined;
  }

  private nextGroup(): Request[] {
    const [group, left]: [Request[], Request[]] = [[], []];
    let retries = 0;
    for (const request of this.queue) {
      const fits = group.length < MAX_MEMBERS && request.validator === this.queue[0]!.validator;
      (fits && (!request.wasDeferred || retries++ < this.retries) ? group : left).push(request);
    }
    this.queue = left;
    return group;
  }

  private async commit(group: readonly Request[], answers: (() => void)[]): Promise<void> {
    const prepared = await Promise.all(
      group.map(async (request): Promise<Member[]> => {
        try {
          request.start();
          request.deadline.check();
          const proposal = await request.prepare();
          this.unfinished.requireIndependent(batchesIn([proposal]), proposal.read);
          return [{ request, proposal }];
        } catch (error) {
          answers.push(() => request.reject(error));
          return [];
        }
      }),
    );
    const members = this.admit(prepared.flat());
    if (members.length) await this.write(members, answers);
  }

  /** Puts those that depend on an earlier member back in the queue. */
  private admit(candidates: readonly Member[]): Member[] {
    if (candidates.length < 2) return [...candidates];
    const [members, deferred]: [Member[], Request[]] = [[], []];
    const [written, earlier] = [new AtomSet(), [] as AtomBatch[]];
    let atoms = 0;
    for (const candidate of candidates) {
      const { request, proposal } = candidate;
      const batches = batchesIn([proposal]);
      const size = sizeOf(batches);
      const isIndependent = (): boolean =>
        !batches.some((batch) => written.hasAny(batch)) && !(proposal.read && earlier.some(proposal.read));
      if (members.length && !(atoms + size <= MAX_SHARED_ATOMS && isIndependent())) deferred.push(request);
      else {
        members.push(candidate);
        atoms += size;
        for (const batch of atoms <= MAX_SHARED_ATOMS ? batches : []) {
          written.add(batch);
          earlier.push(batch);
        }
      }
    }
    this.retries = Math.max(1, 2 * members.filter(({ request }) => request.wasDeferred).length);
    for (const request of deferred) request.wasDeferred = true;
    const fresh = this.queue.findIndex(({ wasDeferred }) => !wasDeferred);
    this.queue.splice(fresh < 0 ? this.queue.length : fresh, 0, ...deferred);
    return members;
  }

  /** If the members fail together, with nothing written, each half is tried by itself, so that a change fails alone. */
  private async write(members: readonly Member[], answers: (() => void)[]): Promise<void> {
    const isAlone = members.length === 1;
    const deadline = isAlone
      ? members[0]!.request.deadline
      : new Deadline(Math.min(...members.map(({ request }) => request.deadline.remainingMs)));
    let accepted = new Map(members.map((member): [Member, Change | undefined] => [member, undefined]));
    try {
      const proposals = members.map(({ proposal }) => proposal);
      const [add, remove] = [proposals.flatMap(({ add }) => add), proposals.flatMap(({ remove }) => remove)];
      const routed = await routeChange(
        { add: mergeBatches(add), remove: mergeBatches(remove) },
        this.ownership,
        deadline,
      );
      this.unfinished.requireFree(routed.deltas.map(({ store }) => store));
      const valid = await this.validate(members, routed, deadline, answers);
      accepted = valid;
      const change = mergeChanges([...valid.values()]);
      const deltas = valid.size === members.length ? routed.deltas : restrict(routed.deltas, change);
      if (deltas.length)
        await this.unfinished.make(await this.unfinished.begin(newEntry(deltas), change, deadline), isAlone);
      for (const [{ request }, own] of valid) answers.push(() => request.resolve(own));
    } catch (error) {
      const left = [...accepted.keys()];
      if (isAlone || hasCode(error, 'WRITE_PENDING')) {
        for (const { request } of left) answers.push(() => request.reject(error));
        return;
      }
      const middle = Math.ceil(left.length / 2);
      for (const half of [left.slice(0, middle), left.slice(middle)]) {
        const free = half.filter((member) => this.isFree(member, answers));
        if (free.length) await this.write(free, answers);
      }
    }
  }

  private isFree({ request, proposal }: Member, answers: (() => void)[]): boolean {
    try {
      this.unfinished.requireIndependent(batchesIn([proposal]), proposal.read);
      return true;
    } catch (error) {
      answers.push(() => request.reject(error));
      return false;
    }
  }

  /** The members that are valid after those before them, each with what it really changes. */
  private async validate(
    members: readonly Member[],
    routed: RoutedChange,
    deadline: Deadline,
    answers: (() => void)[],
  ): Promise<Map<Member, Change>> {
    const { validator } = members[0]!.request;
    const changes =
      members.length === 1 ? [{ added: routed.added, removed: routed.removed }] : sharesOf(members, routed);
    const concern = concernOf(routed, validator);
    // If the sum of additions breaks no such constraint, then neither does any part of it.
    const needsNoCheck =
      !concern ||
      (members.length > 1 &&
        concern.isMonotone &&
        !routed.removed.some(({ predicate }) => concern.reads(predicate)) &&
        (await validateBeside(this.unfinished, routed, validator, deadline).then(
          () => true,
          () => false,
        )));
    const valid = new Map<Member, Change>();
    for (const [i, member] of members.entries()) {
      const { request } = member;
      try {
        request.deadline.check();
        if (!needsNoCheck && concernOf(changes[i]!, validator))
          await validateBeside(
            this.unfinished,
            mergeChanges([...valid.values(), changes[i]!]),
            validator,
            request.deadline,
          );
        valid.set(member, changes[i]!);
      } catch (error) {
        answers.push(() => request.reject(error));
      }
    }
    return valid;
  }
}

function sharesOf(members: readonly Member[], { added, removed }: Change): Change[] {
  const [allAdded, allRemoved] = [new AtomSet(added), new AtomSet(removed)];
  return members.map(({ proposal }) => ({
    added: allAdded.intersect(proposal.add.map(distinctAtoms)),
    removed: allRemoved.intersect(proposal.remove.map(distinctAtoms)),
  }));
}

/** The part of the deltas that the change makes up. */
function restrict(deltas: readonly StoreDelta[], { added, removed }: Change): StoreDelta[] {
  const kept = new AtomSet([...added, ...removed]);
  return deltas
    .map(({ store, add, remove }) => ({ store, add: kept.intersect(add), remove: kept.intersect(remove) }))
    .filter(({ add, remove }) => add.length + remove.length);
}
