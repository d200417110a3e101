import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { post, type Reply } from '../support/gateway.js';

/** One predicate for each of three stores. A change adds or removes all the atoms of one key, in all three. */
export const PREDICATES = ['first', 'second', 'third'];
const ATOMS_PER_PREDICATE = 3;
const MOST_KEYS = 60;
const READ_ALL = `{ ${PREDICATES.map((name) => `${name}: answers(query: "?(K, N) :- ${name}(K, N).") { rows }`).join(' ')} }`;

/** `unsure`: the gateway died before it replied, so the key's last change may be whole or absent. */
type State = 'present' | 'absent' | 'unsure';

/** For a gateway that also has the user's table behind the type Entry, and whose stores refuse some writes. */
export interface UsersTable {
  /** The keys in the table, with the ids of their rows, read straight from the database. */
  entries(): Promise<{ id: string; key: string }[]>;
}

/** What the database refuses at the commit, after every other store has its atoms. */
export const REFUSED_ENDING = 'x';
/** A predicate whose store refuses every write. */
export const DENIED = 'denied';

/** Concurrent writers and readers, with a model of what they were promised. */
export class Workload {
  readonly tally = {
    acknowledged: 0,
    pending: 0,
    refused: 0,
    undone: 0,
    withRows: 0,
    timedOut: 0,
    cutOff: 0,
    reads: 0,
  };
  private readonly states = new Map<string, State>();
  private readonly busy = new Set<string>();
  /** The id of each key's row. Keys that start with `r` have one. */
  private readonly rowIds = new Map<string, string>();
  private keys = 0;
  private clients: Promise<void>[] = [];
  private isRunning = false;

  constructor(
    private readonly random: () => number,
    private readonly table?: UsersTable,
  ) {}

  /** Each gateway gets `writers` writers and one reader. */
  start(urls: readonly string[], writers = 4) {
    this.isRunning = true;
    const repeat = async (step: () => Promise<unknown>) => {
      while (this.isRunning) await step();
    };
    this.clients = urls.flatMap((url) => [
      ...Array.from({ length: writers }, () => repeat(() => this.write(url))),
      repeat(async () => (await this.read(url)) ?? sleep(20)),
    ]);
    // `stop` throws it.
    for (const client of this.clients) client.catch(() => undefined);
  }

  async stop() {
    this.isRunning = false;
    await Promise.all(this.clients);
  }

  /** Once the gateway is ready, compares all that it holds with the model. */
  async verify(url: string) {
    await until('the gateway is ready', async () => (await fetch(`${url}/ready`)).ok);
    // This waits its turn among the writers, so a change that a dead replica left is finished first.
    const turn = () => post(url, 'mutation { addAtoms(text: "") { added } }', {}, { admin: true });
    await until('the gateway takes writes', async () => !(await turn()).errors);
    let found: Set<string> | undefined;
    await until('the gateway answers', async () => (found = await this.read(url)));
    for (const key of found!) assert.notEqual(this.states.get(key) ?? 'absent', 'absent', `${key} should be absent`);
    for (const [key, state] of this.states) {
      assert.ok(state !== 'present' || found!.has(key), `${key} was acknowledged, and is lost`);
      if (found!.has(key)) this.states.set(key, 'present');
      else this.states.delete(key);
    }
    const entries = (await this.table?.entries()) ?? [];
    assert.deepEqual(
      entries.map(({ key }) => key).sort(),
      [...found!].filter((key) => key.startsWith('r')).sort(),
      'A row is lost, doubled, or without its atoms',
    );
    for (const { id, key } of entries) this.rowIds.set(key, id);
  }

  private async write(url: string) {
    const present = [...this.states].filter(([key, state]) => state === 'present' && !this.busy.has(key));
    const isRemoval = this.random() < present.length / MOST_KEYS;
    const chance = this.table ? this.random() : 1;
    const fresh = `${chance < 0.5 ? 'r' : 'k'}${this.keys++}${chance < 0.08 ? REFUSED_ENDING : ''}`;
    const key = isRemoval ? present[Math.floor(this.random() * present.length)]![0] : fresh;
    const text = PREDICATES.flatMap((name) =>
      Array.from({ length: ATOMS_PER_PREDICATE }, (_, n) => `${name}(${key}, ${n}).`),
    );
    if (this.table && !isRemoval && this.random() < 0.1) text.push(`${DENIED}(${key}).`);
    const isDoomed = key.endsWith(REFUSED_ENDING) || text.at(-1)!.startsWith(DENIED);
    const atoms = `change: ${isRemoval ? 'removeAtoms' : 'addAtoms'}(text: $text) { added removed }`;
    const row = isRemoval ? `deleteEntry(id: "${this.rowIds.get(key)}")` : `createEntry(set: { key: "${key}" }) { id }`;
    const mutation = `mutation ($text: String) ${key.startsWith('r') ? `@atomic { row: ${row} ${atoms} }` : `{ ${atoms} }`}`;
    this.busy.add(key);
    const reply = await attempt(post(url, mutation, { text: text.join('\n') }, { admin: true }));
    const code = reply?.errors?.[0].extensions.code;
    const error = reply?.errors?.[0];
    if (!reply) {
      this.tally.cutOff++;
      this.states.set(key, isDoomed ? 'absent' : 'unsure');
    } else if (code === 'WRITE_PENDING' || error?.extensions.committed) {
      this.tally.pending++;
      // A store that comes back and refuses has it undone.
      const isUnsure = this.table || error.message.includes('whole or not at all');
      this.states.set(key, isDoomed ? 'absent' : isUnsure ? 'unsure' : isRemoval ? 'absent' : 'present');
    } else if (code === 'STORE_UNAVAILABLE') this.tally.refused++;
    else if (isTimeout(error)) this.tally.timedOut++;
    else if (code) {
      assert.match(error.message, this.table ? /refused the (?:write|row)/ : /^$/);
      this.tally.undone++;
    } else {
      assert.ok(!isDoomed, `${key} should have been refused`);
      assert.equal(reply.data.change[isRemoval ? 'removed' : 'added'], text.length, `${key} was there in part`);
      assert.notEqual(reply.data.row, false, `${key} had no row`);
      if (reply.data.row) this.tally.withRows++;
      if (reply.data.row?.id) this.rowIds.set(key, reply.data.row.id);
      this.tally.acknowledged++;
      this.states.set(key, isRemoval ? 'absent' : 'present');
    }
    this.busy.delete(key);
    if (!reply || code) await sleep(50);
  }

  /** The keys that one request sees, each of which must be whole. Undefined if the gateway or a store is down. */
  private async read(url: string) {
    const reply = await attempt(post(url, READ_ALL));
    for (const error of reply?.errors ?? [])
      if (!isTimeout(error)) assert.equal(error.extensions.code, 'STORE_UNAVAILABLE', error.message);
    if (!reply || reply.errors) return undefined;
    const counts = new Map<string, number>();
    for (const name of PREDICATES)
      for (const [key] of reply.data[name].rows) counts.set(key, (counts.get(key) ?? 0) + 1);
    for (const [key, count] of counts)
      assert.equal(count, PREDICATES.length * ATOMS_PER_PREDICATE, `a query saw part of ${key}`);
    this.tally.reads++;
    return new Set(counts.keys());
  }
}

/** As with a refusal, nothing may have been written. */
function isTimeout(error?: { extensions: { setting?: string } }) {
  return error?.extensions.setting === 'limits.timeoutMs';
}

function attempt(request: Promise<Reply>) {
  return request.catch(() => undefined);
}

export async function until(what: string, holds: () => unknown, timeoutMs = 120_000) {
  for (const end = Date.now() + timeoutMs; !(await holds()); await sleep(25))
    assert.ok(Date.now() < end, `Gave up waiting until ${what}`);
}
