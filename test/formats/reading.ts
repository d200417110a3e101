import { join } from 'node:path';
import { readFile, type ReadOptions } from '../../src/formats/index.js';
import { DEFAULT_LIMITS, atomText, type Atom, type Limits } from '../../src/logic/index.js';
import { scratch } from '../support/scratch.js';

export async function atomsAt(path: string, options: ReadOptions = {}) {
  const atoms: Atom[] = [];
  for await (const statements of readFile(path, options))
    for (const statement of statements) if (statement.kind === 'facts') atoms.push(...statement.atoms);
  return atoms;
}

/** The atoms of a file with this name and content, as text. Errors show the bare name. */
export async function read(name: string, content: string | Buffer, options: ReadOptions = {}) {
  return (await atomsAt(join(scratch({ [name]: content }), name), { name, ...options })).map(atomText);
}

export function limited(limits: Partial<Limits>) {
  return { limits: { ...DEFAULT_LIMITS, ...limits } };
}
