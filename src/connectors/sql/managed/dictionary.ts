import type { Term } from '../../../logic/index.js';
import type { Session } from '../database.js';
import type { Dialect, TableShape } from '../dialect.js';
import { PackedIds } from './packed-ids.js';
import { termHash } from './term-hash.js';
import { numbered } from '../../../store/numbering.js';

/** The id of a term that the dictionary lacks. No row holds it. */
export const ABSENT = 0;

export const DICTIONARY_TABLES: readonly TableShape[] = [
  { name: 'bering_terms', columns: { id: 'integer', term: 'text' }, key: ['id'], indexes: [] },
  { name: 'bering_hashes', columns: { hash: 'integer', id: 'integer' }, key: ['hash', 'id'], indexes: [] },
];

const CACHE_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 80;
const PAGE = 32;
const FILED_AT_ONCE = 16_384;
/** Stays well below the size of a MySQL packet. */
const INSERT_CHARACTERS = 1024 * 1024;
/** A new text that is longer than this seldom comes again, and would push names out of the cache. */
const RECURRING_TEXT_LENGTH = 24;

/** Finds the ids of terms. Terms are compared here, never by the database, so its collation plays no part. */
export interface IdFinder {
  idsOf(session: Session, terms: readonly Term[]): Promise<number[]>;
}

/** Terms to integer ids and back, for readers. An id never changes or goes, so the cache is right whoever else writes. */
export class Dictionary implements IdFinder {
  private readonly ids: Map<Term, number> = new Map();
  /** The terms by id, in pages. Ids are dense, and an array is read several times faster than a map. */
  private pages: ((Term | undefined)[] | undefined)[] = [];
  /** Terms that were read by id. They go into `ids` only once an id is asked for, which a scan never does. */
  private unfiled: (readonly [number[], Term[]])[] = [];
  private space: object = {};
  private bytes: number = 0;

  constructor(private readonly dialect: Dialect) {}

  async idsOf(session: Session, terms: readonly Term[]): Promise<number[]> {
    const ids = terms.map((term) => this.ids.get(term) ?? ABSENT);
    if (!ids.includes(ABSENT)) return ids;
    if (this.unfiled.length) {
      // Only the latest are filed, so that one look-up does not pay for a whole scan.
      for (let room = Math.max(4 * terms.length, FILED_AT_ONCE); room > 0 && this.unfiled.length;) {
        const [read, texts] = this.unfiled.pop()!;
        texts.forEach((text, row) => this.ids.set(text, read[row]!));
        room -= texts.length;
      }
      terms.forEach((term, row) => (ids[row] ||= this.ids.get(term) ?? ABSENT));
      if (!ids.includes(ABSENT)) return ids;
    }
    const hashes = terms.filter((_, row) => ids[row] === ABSENT).map(termHash);
    const [foundIds, foundTerms] = await search(session, this.dialect, hashes);
    foundTerms.forEach((term, row) => this.remember(term, foundIds[row]!));
    const found = new Map(foundTerms.map((term, row) => [term, foundIds[row]!]));
    return ids.map((id, row) => id || (found.get(terms[row]!) ?? ABSENT));
  }

  async termsOf(session: Session, ids: readonly number[]): Promise<Term[]> {
    if (this.bytes > CACHE_BYTES) this.drop();
    const { pages } = this;
    const termOf = (id: number): Term | undefined => pages[Math.floor(id / PAGE)]?.[id % PAGE];
    const terms = ids.map(termOf);
    if (!terms.includes(undefined)) return numbered(terms as Term[], { space: this.space, ids });
    // In rising order, the ids read each page of the table once.
    const missing: number[] = [];
    for (const id of new Float64Array(ids.filter((_, row) => terms[row] === undefined)).sort())
      if (id !== missing[missing.length - 1]) missing.push(id);
    const [first, last] = [missing[0]!, missing.at(-1)!];
    const [found, texts] = await session.columns<[number[], Term[]]>(2, (bind) => {
      if (last - first < 2 * missing.length && missing.length > PAGE)
        return `SELECT id, term FROM bering_terms WHERE id BETWEEN ${bind(first)} AND ${bind(last)}`;
      const { from, columns } = this.dialect.valueTable([missing], bind);
      return `SELECT t.id, t.term FROM ${from} ${this.dialect.lookUp('bering_terms', `t.id = ${columns[0]}`)}`;
    });
    for (let row = 0; row < found.length; row++) {
      const [id, text] = [found[row]!, texts[row]!];
      const page = (pages[Math.floor(id / PAGE)] ??= ((this.bytes += 8 * PAGE), new Array<Term | undefined>(PAGE)));
      page[id % PAGE] = text;
      this.bytes += ENTRY_BYTES + text.length;
    }
    this.unfiled.push([found, texts]);
    return numbered(ids.map(termOf) as Term[], { space: this.space, ids });
  }

  /** For a database whose dictionary may be another by now. */
  forget(): void {
    this.space = {};
    this.drop();
  }

  private drop(): void {
    this.ids.clear();
    this.pages = [];
    this.unfiled = [];
    this.bytes = 0;
  }

  /** A full cache starts afresh: hot terms are back at once, and a hit needs no bookkeeping. */
  private remember(term: Term, id: number): void {
    if (this.bytes > CACHE_BYTES) this.drop();
    this.bytes += ENTRY_BYTES + term.length;
    this.ids.set(term, id);
  }
}

/** The dictionary as a write sees it, with ids that may yet be rolled back. If that happens, the caller must `forget`. */
export class DraftDictionary implements IdFinder {
  private readonly ids: PackedIds = new PackedIds();

  constructor(private readonly dialect: Dialect) {}

  idsOf(session: Session, terms: readonly Term[]): Promise<number[]> {
    return this.resolve(session, terms, false);
  }

  /** Like `idsOf`, but adds the terms that are new. */
  intern(session: Session, terms: readonly Term[]): Promise<number[]> {
    return this.resolve(session, terms, true);
  }

  forget(): void {
    this.ids.clear();
  }

  private async resolve(session: Session, terms: readonly Term[], adding: boolean): Promise<number[]> {
    // A term that the cache lacks gets a negative number for now: the complement of its place in `missed`.
    const missed = new Map<Term, number>();
    let id = ABSENT;
    const ids = terms.map((term, row) => {
      if (row && term === terms[row - 1]) return id;
      id = this.ids.get(term) ?? missed.get(term) ?? ABSENT;
      if (id === ABSENT) missed.set(term, (id = ~missed.size));
      return id;
    });
    if (!missed.size) return ids;

    const unknown = [...missed.keys()];
    const hashes = unknown.map(termHash);
    const settled = Array<number>(unknown.length).fill(ABSENT);
    const [foundIds, foundTerms] = await search(session, this.dialect, hashes);
    foundTerms.forEach((term, row) => {
      const place = missed.get(term);
      if (place !== undefined) this.ids.set(term, (settled[~place] = foundIds[row]!));
    });
    if (adding && settled.includes(ABSENT)) {
      const isNew = (_: unknown, place: number): boolean => settled[place] === ABSENT;
      let next = await this.append(session, unknown.filter(isNew), hashes.filter(isNew));
      for (let place = 0; place < settled.length; place++) settled[place] ||= next++;
    }
    return ids.map((id) => (id < 0 ? settled[~id]! : id));
  }

  /** Returns the id of the first; the others follow it. */
  private async append(session: Session, terms: readonly Term[], hashes: readonly number[]): Promise<number> {
    const [[first]] = await session.columns<[[number]]>(1, () => 'SELECT COALESCE(MAX(id), 0) + 1 FROM bering_terms');
    const insert = async (target: string, values: readonly (number | string)[], firstId: number): Promise<void> => {
      // SQLite would copy each page that a plain INSERT changes, to be able to undo that one statement.
      const inserted = await session.run((bind) => {
        const offset = bind(firstId);
        const { from, row, columns } = this.dialect.valueTable([values], bind);
        return this.dialect.insertNew(target, `SELECT ${offset} + ${row}, ${columns[0]} FROM ${from}`);
      });
      if (inserted !== values.length) throw new Error('Another program has changed the table bering_terms');
    };
    for (let start = 0, end = 0; start < terms.length; start = end) {
      for (let size = 0; end < terms.length && size < INSERT_CHARACTERS; end++) size += terms[end]!.length;
      await insert('bering_terms (id, term)', terms.slice(start, end), first + start);
    }
    await insert('bering_hashes (id, hash)', hashes, first);
    terms.forEach((term, row) => {
      if (term.length <= RECURRING_TEXT_LENGTH || !term.startsWith('"')) this.ids.set(term, first + row);
    });
    return first;
  }
}

/** The ids and terms that have one of the hashes. In rising order, the hashes read each page of their index once. */
function search(session: Session, dialect: Dialect, hashes: readonly number[]): Promise<[number[], Term[]]> {
  const sorted: number[] = [];
  for (const hash of Float64Array.from(hashes).sort()) if (hash !== sorted.at(-1)) sorted.push(hash);
  return session.columns<[number[], Term[]]>(2, (bind) => {
    const { from, columns } = dialect.valueTable([sorted], bind);
    const lookUp = dialect.lookUp('bering_hashes', `t.hash = ${columns[0]}`);
    return `SELECT t.id, (SELECT term FROM bering_terms WHERE id = t.id) FROM ${from} ${lookUp}`;
  });
}
