import { randomInt } from 'node:crypto';
import { predicateKey, storeUnavailable, type Predicate } from '../../../logic/index.js';
import type { Session } from '../database.js';
import type { Dialect, TableShape } from '../dialect.js';
import { DICTIONARY_TABLES } from './dictionary.js';
import { EMPTY_SKETCH, distinctIn, type Sketch } from './distinct-sketch.js';
import { layoutOf, type Encoding, type TableLayout } from './layout.js';

const FORMAT_VERSION = 1;
export const FORMAT_TABLE = 'bering_format';
/**
 * Predicates past this many share their tables. Each table costs SQLite a pass over its schema, and PostgreSQL some
 * five of the few thousand locks that all transactions have.
 */
const MAX_OWN_TABLES = 200;

const CATALOG_TABLES: readonly TableShape[] = [
  {
    name: 'bering_predicates',
    columns: { id: 'integer', revision: 'integer', entry: 'text' },
    key: ['id'],
    indexes: [['revision']],
  },
  // Made last, so that the others are there whenever it is.
  {
    name: FORMAT_TABLE,
    columns: { version: 'integer', instance: 'integer', revision: 'integer' },
    key: ['version'],
    indexes: [],
  },
];

/** What is stored about a predicate. */
export interface Entry extends Predicate {
  readonly id: number;
  readonly encoding: Encoding;
  readonly atomCount: number;
  /** For each position, the terms that have stood there. */
  readonly sketches: readonly Sketch[];
}

export interface Relation extends Entry {
  readonly revision: number;
  readonly layout: TableLayout;
  /** For each position, about how many different terms stand there. */
  readonly distinct: readonly number[];
}

/** The managed predicates. Each write has a revision, so catching up with other processes reads only what they changed. */
export class Catalog {
  private readonly relations: Map<string, Relation> = new Map();
  /** Tells these tables from others that later take their place. */
  private instance: number | undefined;
  private revision: number = 0;

  constructor(
    private readonly store: string,
    private readonly dialect: Dialect,
    private readonly onReplaced: () => void,
  ) {}

  get(predicate: Predicate): Relation | undefined {
    return this.relations.get(predicateKey(predicate));
  }

  all(): Relation[] {
    return [...this.relations.values()];
  }

  async refresh(session: Session): Promise<void> {
    const known = this.revision;
    const [instance, revision = 0] = await this.readFormat(session);
    // A write of ours that ended meanwhile is newer than what was just read.
    if (this.revision !== known && revision <= this.revision) return;
    if (instance !== this.instance || revision < known) {
      this.relations.clear();
      this.instance = instance;
      this.revision = 0;
      this.onReplaced();
    }
    if (revision === this.revision) return;
    const [revisions, entries] = await session.columns<[number[], string[]]>(
      2,
      (bind) => `SELECT revision, entry FROM bering_predicates WHERE revision > ${bind(this.revision)}`,
    );
    entries.forEach((entry, row) => this.accept(JSON.parse(entry) as Entry, revisions[row]!));
    this.revision = Math.max(this.revision, revision);
  }

  /** Within a transaction, after `refresh`: makes tables for those of the predicates that are new, and returns their entries. */
  async declare(session: Session, predicates: readonly Predicate[], encoding: Encoding): Promise<Entry[]> {
    const fresh = new Map(predicates.filter((p) => !this.get(p)).map((p) => [predicateKey(p), p]));
    const entries = [...fresh.values()].map(({ name, arity }, i): Entry => {
      const sketches = Array<Sketch>(arity).fill(EMPTY_SKETCH);
      const id = this.relations.size + 1 + i;
      return { id, name, arity, encoding: id > MAX_OWN_TABLES ? 'pooled' : encoding, atomCount: 0, sketches };
    });
    const layouts = entries.map(({ id, arity, encoding }) => layoutOf(id, arity, encoding));
    const shapes = new Map(layouts.map(({ shape }) => [shape.name, shape])).values();
    const base = this.instance === undefined ? [...DICTIONARY_TABLES, ...CATALOG_TABLES] : [];
    for (const shape of [...base, ...shapes])
      for (const statement of this.dialect.createTable(shape)) await session.run(() => statement);
    return entries;
  }

  /** Within a transaction: stores the entries. Returns what to call once it has committed. */
  async save(session: Session, entries: readonly Entry[]): Promise<() => void> {
    const instance = this.instance ?? randomInt(2 ** 47);
    const revision = this.revision + 1;
    for (const { id, name, arity, encoding, atomCount, sketches } of entries) {
      const entry = JSON.stringify({ id, name, arity, encoding, atomCount, sketches });
      await session.run((bind) =>
        this.get({ name, arity })
          ? `UPDATE bering_predicates SET revision = ${bind(revision)}, entry = ${bind(entry)} WHERE id = ${bind(id)}`
          : `INSERT INTO bering_predicates VALUES (${bind(id)}, ${bind(revision)}, ${bind(entry)})`,
      );
    }
    await session.run((bind) =>
      this.instance === undefined
        ? `INSERT INTO ${FORMAT_TABLE} VALUES (${FORMAT_VERSION}, ${bind(instance)}, ${bind(revision)})`
        : `UPDATE ${FORMAT_TABLE} SET revision = ${bind(revision)}`,
    );
    return (): void => {
      for (const entry of entries) this.accept(entry, revision);
      this.instance = instance;
      this.revision = Math.max(this.revision, revision);
    };
  }

  private accept(entry: Entry, revision: number): void {
    const known = this.get(entry);
    if (known && known.revision >= revision) return;
    const layout = known?.layout ?? layoutOf(entry.id, entry.arity, entry.encoding);
    const distinct = entry.sketches.map((sketch) => Math.max(1, Math.min(entry.atomCount, distinctIn(sketch))));
    this.relations.set(predicateKey(entry), { ...entry, revision, layout, distinct });
  }

  private async readFormat(session: Session): Promise<[instance?: number, revision?: number]> {
    const [tables] = await session.columns(1, () => this.dialect.findTable(FORMAT_TABLE));
    if (!tables?.length) return [];
    const [[version], [instance], [revision]] = await session.columns<[number[], number[], number[]]>(
      3,
      () => `SELECT version, instance, revision FROM ${FORMAT_TABLE}`,
    );
    if (version === undefined || version === FORMAT_VERSION) return [instance, revision];
    throw storeUnavailable(
      this.store,
      `its data has format version ${version}, and this release reads version ${FORMAT_VERSION}. Use a newer release.`,
    );
  }
}
