import { LRUCache } from 'lru-cache';
import { parseQuery, parseTerm } from '../formats/index.js';
import {
  BeringError,
  atomsOf,
  badInput,
  booleanTerm,
  numberTerm,
  type Atom,
  type Limits,
  type Prefixes,
  type Selection,
  type Term,
} from '../logic/index.js';

/** Terms for variables. A string is read as DLGP, so text needs its own quotes: `{ Name: '"Ada"' }`. */
export type Params = Readonly<Record<string, string | number | bigint | boolean>>;

/** A query with its parameters, ready to run. */
export interface ParsedQuery extends Selection {
  /** Equal for equal questions. */
  readonly key: string;
  readonly atoms: readonly Atom[];
}

const CACHED_STATEMENTS = 2000;
const CACHED_CHARACTERS = 4_000_000;

/** Compiles queries. Asking again gives the same objects, for which plans and rewritings are cached. */
export class StatementCache {
  private readonly cache: LRUCache<string, ParsedQuery> = new LRUCache({
    max: CACHED_STATEMENTS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: ({ key }: ParsedQuery): number => key.length + 1,
  });

  constructor(
    private readonly prefixes: Prefixes,
    private readonly limits: Limits,
  ) {}

  compile(text: string, given: unknown): ParsedQuery {
    const params = this.readParams(given);
    const key = params.size ? `${text}\0${[...params].sort().join('\0')}` : text;
    let parsed = this.cache.get(key);
    if (!parsed) {
      const selection = parseQuery(text, { prefixes: this.prefixes, limits: this.limits, params });
      parsed = { ...selection, key, atoms: atomsOf(selection.algebra) };
      if (!parsed.volatile) this.cache.set(key, parsed);
    }
    return parsed;
  }

  private readParams(given: unknown): Map<string, Term> {
    if (given === undefined || given === null) return new Map();
    if (typeof given !== 'object' || Array.isArray(given))
      throw badInput('"params" must be an object, as in { "Who": "alice" }');
    return new Map(
      Object.entries(given).map(([name, value]) => [
        name.replace(/^[?$]/, ''),
        readTerm(value, this.prefixes, `params.${name}`),
      ]),
    );
  }
}

/** A term from DLGP text, a number or a boolean. `where` names the input in an error. */
export function readTerm(value: unknown, prefixes: Prefixes, where: string): Term {
  if (typeof value === 'string') return within(where, () => parseTerm(value, prefixes));
  if (typeof value === 'boolean') return booleanTerm(value);
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value))
    throw badInput(`${where}: JSON may have rounded ${value}. Send a number this large as a string.`);
  if (typeof value === 'number' || typeof value === 'bigint') return numberTerm(value);
  throw badInput(`${where}: a term is a string, a number or a boolean`);
}

export function within<T>(where: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BeringError)) throw error;
    throw new BeringError(error.code, `${where}: ${error.message}`, error.details);
  }
}
