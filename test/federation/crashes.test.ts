import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Federation } from '../../src/federation/index.js';
import { Deadline, batchAtoms } from '../../src/store/index.js';
import { change, openFederation } from '../support/federation.js';
import { scratch } from '../support/scratch.js';

const CLAIMS = { b: ['q'], c: ['r'] };
const atomsOf = (term: string) => ['p', 'q', 'r'].map((predicate) => ({ predicate, terms: [term] }));
const [BEFORE, AFTER] = ['old old old', 'new new new'];
const HEADER_BYTES = 'bering-journal 1\n'.length;

async function contents(federation: Federation) {
  const snapshot = federation.snapshot();
  const found = [];
  for (const term of ['old', 'new'])
    for (const batch of batchAtoms(atomsOf(term)))
      if ((await snapshot.owners(batch.predicate)[0]!.check(batch, new Deadline()))[0]) found.push(term);
  snapshot.release();
  return found.join(' ');
}

function copyOf(folder: string) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

async function reopened(folder: string) {
  const federation = await openFederation(CLAIMS, folder);
  try {
    assert.equal(federation.writer.pending, undefined);
    return await contents(federation);
  } finally {
    await federation.close();
  }
}

/** The files as a crash would leave them before and after each store's write, and what a query saw at that point. */
async function crashPoints() {
  const folder = scratch();
  const federation = await openFederation(CLAIMS, folder);
  await change(federation, atomsOf('old'));
  const points: { image: string; seen: string }[] = [];
  const mark = async () => points.push({ image: copyOf(folder), seen: await contents(federation) });
  let turn: Promise<unknown> = Promise.resolve();
  for (const { store } of federation.handles) {
    const write = store.write.bind(store);
    store.write = (share) => {
      const written = turn.then(() => points.length || mark()).then(() => write(share));
      turn = written.then(mark);
      return turn.then(() => written);
    };
  }
  await change(federation, atomsOf('new'), atomsOf('old'));
  await mark();
  await federation.close();
  return points;
}

const points = await crashPoints();
const journalIn = (folder: string) => join(folder, 'state', 'journal');
const journal = readFileSync(journalIn(points[0]!.image));

function withJournal(bytes: Buffer) {
  const folder = copyOf(points[0]!.image);
  writeFileSync(journalIn(folder), bytes);
  return folder;
}

test('no query sees a change until every store has it', () => {
  assert.deepEqual(
    points.map(({ seen }) => seen),
    [BEFORE, BEFORE, BEFORE, BEFORE, AFTER],
  );
});

test('a change that reached the journal is whole after a crash at any point', async () => {
  for (const { image } of points) assert.equal(await reopened(copyOf(image)), AFTER);
});

test('a change whose record is torn is absent, and later changes are kept', async () => {
  const lengths = [0, 1, 11, 12, 13, 100].map((bytes) => HEADER_BYTES + bytes);
  const torn = [...lengths, journal.length - 1].map((length) => journal.subarray(0, length));
  const unwritten = Buffer.from(journal).fill(0, HEADER_BYTES);
  for (const bytes of [...torn, unwritten]) {
    const folder = withJournal(bytes);
    const federation = await openFederation(CLAIMS, folder);
    assert.equal(await contents(federation), BEFORE);
    await change(federation, atomsOf('new'), atomsOf('old'));
    await federation.close();
    assert.equal(await reopened(folder), AFTER);
  }
});

test('damage in the journal is reported with its place, and the file is left alone', async () => {
  for (const offset of [3, HEADER_BYTES, HEADER_BYTES + 9, HEADER_BYTES + 40]) {
    const bytes = Buffer.from(journal);
    bytes[offset]! ^= 0x10;
    const folder = withJournal(bytes);
    await assert.rejects(reopened(folder), { code: 'DATA_DAMAGED', message: /journal cannot be read at byte \d+/ });
    assert.deepEqual(readFileSync(journalIn(folder)), bytes);
  }
});

test('damage in a store is reported', async () => {
  for (const [file, offset] of [
    ['store-b/atoms.log', 40],
    ['store-a', 0],
  ] as const) {
    const folder = copyOf(points.at(-1)!.image);
    await reopened(folder);
    writeFileSync(join(folder, file), readFileSync(join(folder, file)).fill('x', offset, offset + 4));
    await assert.rejects(reopened(folder), { code: 'DATA_DAMAGED' });
  }
});

test('data that is open is refused to a second opener, and a closed federation takes no write', async () => {
  const folder = scratch();
  const federation = await openFederation(CLAIMS, folder);
  await assert.rejects(openFederation(CLAIMS, folder), /in use by another Bering process/);
  await federation.close();
  await assert.rejects(change(federation, atomsOf('new')), /closed/);
  await (await openFederation(CLAIMS, folder)).close();
});
