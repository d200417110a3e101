import type { Term } from '../../../logic/index.js';
import type { Session } from '../database.js';
import type { Dialect, TableShape } from '../dialect.js';
import { termHash } from './term-hash.js';

/** The id of a term that the dictionary lacks. No row holds it. */
export const ABSENT = 0;

export const DICTIONARY_TABLES: readonly TableShape[] = [
  { name: 'bering_terms', columns: { id: 'integer', term: 'text' }, key: ['id'], indexes: [] },
  { name: 'bering_hashes', columns: { hash: 'integer', id: 'integer' }, key: ['hash', 'id'], indexes: [] },
];

const CACHE_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 80;
/** Stays well below the size of a MySQL packet. */
const INSERT_CHARACTERS = 1024 * 1024;

/**
 * Terms to integer ids and back. An id never changes or goes, so the cache is right whoever else writes.
 * Terms are compared here, never by the database, so its collation plays no part.
 */
export class Dictionary {
  private readonly ids: Map<Term, number> = new Map();
  private readonly terms: Map<number, Term> = new Map();
  private bytes: number = 0;

  constructor(private readonly dialect: Dialect) {}

  async idsOf(session: Session, terms: readonly Term[]): Promise<number[]> {
    const ids = terms.map((term) => this.ids.get(term) ?? ABSENT);
    if (!ids.includes(ABSENT)) return ids;
    const found = await this.search(session, new Set(terms.filter((_, row) => ids[row] === ABSENT).map(termHash)));
    return ids.map((id, row) => id || (found.get(terms[row]!) ?? ABSENT));
  }

  async termsOf(session: Session, ids: readonly number[]): Promise<Term[]> {
    const terms = ids.map((id) => this.terms.get(id));
    if (!terms.includes(undefined)) return terms as Term[];
    const missing = [...new Set(ids.filter((_, row) => terms[row] === undefined))];
    const [rows, texts] = await session.columns<[number[], Term[]]>(2, (bind) => {
      const { from, row, columns } = this.dialect.valueTable([missing], bind);
      return `SELECT ${row}, t.term FROM ${from} ${this.dialect.lookUp('bering_terms', `t.id = ${columns[0]}`)}`;
    });
    const found = new Map<number, Term>();
    rows.forEach((row, i) => {
      found.set(missing[row]!, texts[i]!);
      this.remember(texts[i]!, missing[row]!);
      this.terms.set(missing[row]!, texts[i]!);
    });
    return terms.map((term, row) => term ?? found.get(ids[row]!)!);
  }

  /** Like `idsOf`, but adds the terms that are new. If the transaction fails, the caller must `forget`. */
  async intern(session: Session, terms: readonly Term[]): Promise<number[]> {
    const ids = await this.idsOf(session, terms);
    if (!ids.includes(ABSENT)) return ids;
    const [[last]] = await session.columns<[[number]]>(1, () => 'SELECT COALESCE(MAX(id), 0) FROM bering_terms');
    const fresh = new Map<Term, number>();
    terms.forEach((term, row) => {
      if (ids[row] !== ABSENT) return;
      let id = fresh.get(term);
      if (id === undefined) fresh.set(term, (id = last + 1 + fresh.size));
      ids[row] = id;
    });
    // Copies, because a term that a parser cut from its input would keep all of that input in memory.
    await this.append(session, JSON.parse(JSON.stringify([...fresh.keys()])) as Term[], last + 1);
    return ids;
  }

  forget(): void {
    this.ids.clear();
    this.terms.clear();
    this.bytes = 0;
  }

  private async search(session: Session, hashes: ReadonlySet<number>): Promise<Map<Term, number>> {
    const [ids, terms] = await session.columns<[number[], Term[]]>(2, (bind) => {
      const { from, columns } = this.dialect.valueTable([[...hashes]], bind);
      const lookUp = this.dialect.lookUp('bering_hashes', `t.hash = ${columns[0]}`);
      return `SELECT t.id, (SELECT term FROM bering_terms WHERE id = t.id) FROM ${from} ${lookUp}`;
    });
    terms.forEach((term, row) => this.remember(term, ids[row]!));
    return new Map(terms.map((term, row) => [term, ids[row]!]));
  }

  private async append(session: Session, terms: readonly Term[], firstId: number): Promise<void> {
    const insert = (target: string, values: readonly (number | string)[], first: number): Promise<number> =>
      session.run((bind) => {
        const offset = bind(first);
        const { from, row, columns } = this.dialect.valueTable([values], bind);
        return `INSERT INTO ${target} SELECT ${offset} + ${row}, ${columns[0]} FROM ${from}`;
      });
    for (let start = 0, end = 0; start < terms.length; start = end) {
      for (let size = 0; end < terms.length && size < INSERT_CHARACTERS; end++) size += terms[end]!.length;
      await insert('bering_terms (id, term)', terms.slice(start, end), firstId + start);
    }
    await insert('bering_hashes (id, hash)', terms.map(termHash), firstId);
    terms.forEach((term, row) => this.remember(term, firstId + row));
  }

  /** A full cache starts afresh: hot terms are back at once, and a hit needs no bookkeeping. */
  private remember(term: Term, id: number): void {
    if (this.bytes > CACHE_BYTES) this.forget();
    this.bytes += ENTRY_BYTES + term.length;
    this.ids.set(term, id);
  }
}
