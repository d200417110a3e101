import { BeringError, hasCode, type Match, type Predicate, type Term } from '../../logic/index.js';
import { ENTRY_BYTES, batchOf, columnOf, type Batch, type MemoryBudget } from '../../query/index.js';
import { MAX_BATCH, gather } from '../../store/index.js';
import type { Exposure } from './exposure.js';
import {
  MEMBER,
  type ClaimValues,
  type RoleScope,
  type RowAccess,
  type RowCondition,
  type RowPolicy,
} from './policy.js';

/** Runs a query on all atoms. It throws if answers may be missing. */
export type Oracle = (match: Match, keys: Batch | undefined) => AsyncIterable<Batch>;

/** A policy that lets more members through is asked about those that a query meets, and is not listed. */
const MOST_LISTED = 50_000;
/** Once this many members have been asked about one by one, listing is tried. */
const WORTH_LISTING = 2000;
const MOST_REMEMBERED = 200_000;
const MOST_NOTED = 50_000;
const NONE: ReadonlySet<Term> = new Set();
const MOST_CLAIM_VALUES = 1000;

interface Findings {
  /** Whether each term is hidden. */
  readonly verdicts: Map<Term, boolean>;
  readonly memory: MemoryBudget;
  listing?: Promise<ReadonlySet<Term> | undefined>;
  asked: number;
}

/** Decides, for one caller and one version of the atoms, which members are hidden. */
export class Guard {
  private readonly findings: Map<RowPolicy, Findings> = new Map();

  constructor(
    readonly access: RowAccess,
    readonly exposure: Exposure,
    private readonly ask: Oracle,
    readonly memory: MemoryBudget,
  ) {}

  rolesSeeing({ name }: Predicate): RoleScope[] {
    return this.access.security.roles.filter((role) => role.sees(name));
  }

  /** For each atom, whether the caller sees it. One that no store states yet may have any term anywhere. */
  async sees(
    predicate: Predicate,
    columns: readonly (readonly Term[])[],
    size: number,
    isStated: boolean = true,
  ): Promise<boolean[]> {
    const { exposure } = this;
    const seen = new Array<boolean>(size).fill(false);
    for (const { policies } of this.rolesSeeing(predicate)) {
      let rows = [...seen.keys()].filter((row) => !seen[row]);
      for (const policy of policies) {
        const positions = [...columns.keys()].filter((at) => !isStated || exposure.mayHold(predicate, at, policy.type));
        const terms = positions.flatMap((at) => gather(columns[at]!, rows));
        const areMembers = isStated && positions.every((at) => exposure.holdsOnly(predicate, at, policy.type));
        const hidden = await this.hiddenAmong(policy, terms, areMembers);
        if (hidden.size) rows = rows.filter((row) => !positions.some((at) => hidden.has(columns[at]![row]!)));
      }
      for (const row of rows) seen[row] = true;
    }
    return seen;
  }

  async hiddenAmong(policy: RowPolicy, terms: Iterable<Term>, areMembers: boolean = false): Promise<Set<Term>> {
    const findings = this.findingsOf(policy);
    const hidden = new Set<Term>();
    const open = new Set<Term>();
    for (const term of terms) {
      const verdict = findings.verdicts.get(term);
      if (verdict) hidden.add(term);
      else if (verdict === undefined && this.exposure.mayBeMember(term, policy.type)) open.add(term);
    }
    if (!open.size) return hidden;
    const membersAmong = (some: Iterable<Term>): Promise<Set<Term>> =>
      this.collect(policy.members, undefined, [...some]);
    // A term that a template marks out is most likely a member, and any other most likely not.
    const isLikely = areMembers || this.exposure.marksOut(policy.type) || findings.listing !== undefined;
    const refused = isLikely ? new Set(open) : await membersAmong(open);
    if (refused.size) for (const term of await this.allowedAmong(policy, [...refused])) refused.delete(term);
    const members = isLikely && !areMembers ? await membersAmong(refused) : refused;
    for (const term of members) hidden.add(term);
    this.remember(findings, open, members);
    return hidden;
  }

  async seesAll({ policies }: RoleScope, terms: readonly Term[]): Promise<boolean> {
    for (const policy of policies) if ((await this.hiddenAmong(policy, terms)).size) return false;
    return true;
  }

  /** Takes terms that a guarded query gave. They tend to come back as the keys of the next one. */
  noteSeen({ policies }: RoleScope, terms: readonly Term[]): void {
    for (const policy of policies) {
      const findings = this.findingsOf(policy);
      const isOfNote = findings.verdicts.size < MOST_NOTED && this.exposure.mayBeMember(terms[0]!, policy.type);
      if (isOfNote) this.remember(findings, new Set(terms), NONE);
    }
  }

  /** All that the policy lets through, unless that is too much or cannot be listed. It may hold terms that are no members. */
  listed(policy: RowPolicy): Promise<ReadonlySet<Term> | undefined> {
    return (this.findingsOf(policy).listing ??= this.list(policy));
  }

  /** The terms that the condition gives. */
  meeting(condition: Omit<RowCondition, 'text'>, terms: readonly Term[]): Promise<Set<Term>> {
    return this.collect(condition.match, claimKeys(condition, this.access.claims), terms);
  }

  private async allowedAmong(policy: RowPolicy, terms: readonly Term[]): Promise<Iterable<Term>> {
    const findings = this.findingsOf(policy);
    const isListed = findings.listing || (findings.asked += terms.length) > WORTH_LISTING;
    const listed = isListed && (await this.listed(policy));
    if (listed) return terms.filter((term) => listed.has(term));
    const allowed = new Set<Term>();
    for (const condition of policy.conditions)
      for (const term of await this.meeting(
        condition,
        terms.filter((other) => !allowed.has(other)),
      ))
        allowed.add(term);
    return allowed;
  }

  private async list({ conditions }: RowPolicy): Promise<ReadonlySet<Term> | undefined> {
    // A list shows a merged member under only one of its names.
    if (this.exposure.equates) return undefined;
    const allowed = new Set<Term>();
    try {
      for (const condition of conditions) {
        const keys = claimKeys(condition, this.access.claims);
        if (!keys.size) continue;
        for await (const batch of this.ask(condition.match, keys.variables.length ? keys : undefined)) {
          for (const term of columnOf(batch, MEMBER)) allowed.add(term!);
          if (allowed.size > MOST_LISTED) return undefined;
        }
      }
    } catch (error) {
      // A view may need the member to be given.
      if (hasCode(error, 'BAD_INPUT')) return undefined;
      throw error;
    }
    this.memory.charge(allowed.size * 2 * ENTRY_BYTES);
    return allowed;
  }

  /** Those of the distinct terms that the query gives as MEMBER, with any row of the claims. */
  private async collect(match: Match, claims: Batch | undefined, terms: readonly Term[]): Promise<Set<Term>> {
    const { size: ways = 1, variables = [], columns = [] } = claims ?? {};
    const found = new Set<Term>();
    const step = Math.floor(MAX_BATCH / ways);
    for (let start = 0; ways && start < terms.length; start += step) {
      const part = terms.slice(start, start + step);
      const keys = {
        size: part.length * ways,
        variables: [MEMBER, ...variables],
        columns: [
          part.flatMap((term) => new Array<Term>(ways).fill(term)),
          ...columns.map((column) => part.flatMap(() => column)),
        ],
      };
      for await (const batch of this.ask(match, keys)) for (const term of columnOf(batch, MEMBER)) found.add(term!);
    }
    return found;
  }

  private remember({ verdicts, memory }: Findings, terms: ReadonlySet<Term>, hidden: ReadonlySet<Term>): void {
    if (verdicts.size + terms.size > MOST_REMEMBERED) {
      verdicts.clear();
      memory.release();
    }
    memory.charge(terms.size * 2 * ENTRY_BYTES);
    for (const term of terms) verdicts.set(term, hidden.has(term));
  }

  private findingsOf(policy: RowPolicy): Findings {
    let findings = this.findings.get(policy);
    if (!findings)
      this.findings.set(policy, (findings = { verdicts: new Map(), memory: this.memory.child(), asked: 0 }));
    return findings;
  }
}

/** A row for each way to give the condition's claims a value. */
export function claimKeys({ claims }: Pick<RowCondition, 'claims'>, values: ClaimValues): Batch {
  const lists = [...claims.values()].map((name) => values.get(name) ?? []);
  if (lists.reduce((ways, { length }) => ways * length, 1) > MOST_CLAIM_VALUES)
    throw new BeringError(
      'FORBIDDEN',
      `The claims that a policy reads have more than ${MOST_CLAIM_VALUES} combinations of values`,
    );
  const rows = lists.some(({ length }) => !length)
    ? []
    : lists.reduce((ways: Term[][], list) => ways.flatMap((way) => list.map((term) => [...way, term])), [[]]);
  return batchOf([...claims.keys()], rows);
}
