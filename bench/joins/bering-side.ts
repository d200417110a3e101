import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { AskOptions, KnowledgeBase } from '../../src/index.js';
import { QUERIES } from './queries.js';
import { serveSide } from './side.js';

const [compiled, config, mode] = process.argv.slice(2) as [string, string, 'warm' | 'uncached'];
const { openKnowledgeBase } = await import(pathToFileURL(`${compiled}/src/index.js`).href);
const { Deadline } = await import(pathToFileURL(`${compiled}/src/store/index.js`).href);
const kb: KnowledgeBase = await openKnowledgeBase(mode === 'uncached' ? withoutCaches(config) : config);

// A server that has been answering this mix for a while.
if (mode === 'warm') for (let round = 0; round < 3; round++) await answerAll();

serveSide(async ({ text }, method, limitMs) => {
  const transaction = kb.read({ deadline: new Deadline(limitMs) });
  try {
    return (await kb.within(transaction).ask(text, { method: method as AskOptions['method'] })).rows;
  } catch (error) {
    if (!transaction.deadline.remainingMs) return undefined;
    throw error;
  } finally {
    transaction.close();
  }
});

async function answerAll(): Promise<void> {
  for (const { text } of QUERIES)
    for (const end = performance.now() + 200; performance.now() < end;) await kb.ask(text);
  await setTimeout(500);
}

function withoutCaches(file: string): string {
  const uncached = JSON.parse(readFileSync(file, 'utf8'), (_, value) =>
    value?.kind === 'oxigraph' ? { ...value, cacheMb: 0 } : value,
  );
  writeFileSync(`${file}.uncached`, JSON.stringify(uncached));
  return `${file}.uncached`;
}
