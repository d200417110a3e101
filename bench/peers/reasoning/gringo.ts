import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { iriOf, type Atom, type Rule } from '../../../src/logic/index.js';
import { median, millisecondsOf } from '../../measure.js';

const RUNS = 5;

export interface Grounding {
  /** The whole process. */
  readonly wholeMs: number;
  /** The same without the rules, which leaves starting, parsing and printing the facts. */
  readonly factsMs: number;
  /** Each atom of the result, as `gringoAtom` spells it. */
  readonly atoms: readonly string[];
}

/** For atoms whose constants are all plain text. */
export function gringoAtom({ predicate, terms }: Atom): string {
  return `p${iriOf(predicate)}(${terms.join(',')})`;
}

export async function runGringo(facts: readonly Atom[], rules: readonly Rule[], folder: string): Promise<Grounding> {
  const [factsFile, rulesFile] = [join(folder, 'facts.lp'), join(folder, 'rules.lp')];
  writeFileSync(factsFile, facts.map((fact) => `${gringoAtom(fact)}.\n`).join(''));
  const clauses = rules.flatMap(({ head, body }) =>
    head.map((atom) => `${gringoAtom(atom)} :- ${body.atoms.map(gringoAtom).join()}.\n`),
  );
  writeFileSync(rulesFile, clauses.join(''));
  const ground = (...files: string[]): string =>
    execFileSync('gringo', ['--text', '--warn=none', ...files], { maxBuffer: 1 << 28, encoding: 'latin1' });
  const [whole, withoutRules]: [number[], number[]] = [[], []];
  while (whole.length < RUNS) {
    whole.push(await millisecondsOf(() => ground(factsFile, rulesFile)));
    withoutRules.push(await millisecondsOf(() => ground(factsFile)));
  }
  const atoms = ground(factsFile, rulesFile)
    .trimEnd()
    .split('\n')
    .map((line) => line.slice(0, -1));
  return { wholeMs: median(whole), factsMs: median(withoutRules), atoms };
}
