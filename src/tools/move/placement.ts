import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { badInput, iriOf, type Prefixes, type Term } from '../../logic/index.js';

/** Where some predicates are to be. A name stands for all its arities, as in the config. */
export interface Placement {
  readonly moves: readonly { readonly predicate: Term; readonly store: string }[];
  /** The stores to add to the config, each with its keys. */
  readonly newStores: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

const FILE = 'placement.json';
const shape = z.object({
  moves: z.array(z.object({ predicate: z.string(), store: z.string() })),
  newStores: z.record(z.string(), z.record(z.string(), z.string())),
});

export function saveRecommendation(dataDir: string, placement: Placement): void {
  const path = join(dataDir, FILE);
  writeFileSync(`${path}.new`, `${JSON.stringify(placement, null, 2)}\n`);
  renameSync(`${path}.new`, path);
}

export function readRecommendation(dataDir: string): Placement {
  const path = join(dataDir, FILE);
  if (!existsSync(path)) throw badInput('There is no recommendation yet. Run "bering compare" first.');
  try {
    return shape.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    throw badInput(`${path} is damaged. Run "bering compare" again.`);
  }
}

/** A name as a user would write it: with a prefix, where one fits. */
export function shortName(name: Term, prefixes: Prefixes): string {
  if (!name.startsWith('<')) return name;
  const iri = iriOf(name);
  const fitting = Object.entries(prefixes).find(
    ([, start]) => iri.startsWith(start) && /^[A-Za-z_]\w*$/.test(iri.slice(start.length)),
  );
  return fitting ? `${fitting[0]}:${iri.slice(fitting[1].length)}` : name;
}
