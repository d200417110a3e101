import type { Work } from './meter.js';
import { PRESENT, Relation, firstSlots } from './relation.js';
import type { Tables } from './tables.js';

/**
 * Which rows are stated. A row that a store states just so carries a mark. Once terms are merged, a row may also be the
 * image of stated atoms with other names. Those originals are kept here, so that a merge can be undone.
 */
export class Originals {
  /** For a relation, one whose rows are an image followed by its original. */
  private readonly images: Map<Relation, Relation> = new Map();
  /** Stated rows that were retracted since they may be what a merge rests on. */
  private withdrawn: { readonly relation: Relation; readonly row: number }[] = [];

  constructor(private readonly tables: Tables) {}

  /** `ids` are the atom's own terms, merged away or not. */
  state(relation: Relation, ids: Int32Array): void {
    const image = this.imageOf(ids);
    const added = relation.add(image, firstSlots(ids.length));
    if (image.every((id, i) => id === ids[i])) relation.markStated(added < 0 ? ~added : added);
    else this.note(relation, image, ids);
  }

  unstate(relation: Relation, ids: Int32Array): void {
    const image = this.imageOf(ids);
    const images = this.images.get(relation);
    const noted = images?.find(Int32Array.of(...image, ...ids), firstSlots(images.arity)) ?? -1;
    if (noted >= 0) images!.kill(noted);
    const row = relation.find(image, firstSlots(ids.length));
    if (row < 0) return;
    if (image.every((id, i) => id === ids[i])) relation.unmarkStated(row);
    this.withdraw(relation, row);
  }

  /** Retracts a row that has lost one support, unless it is stated and no merge can rest on that support. */
  overdelete(relation: Relation, row: number): void {
    if (!relation.isStated(row) || this.tables.equality.touches(relation, row)) this.withdraw(relation, row);
  }

  /** Retracts a row. `restore` brings back what is stated of it. */
  withdraw(relation: Relation, row: number): void {
    relation.retract(row);
    if (!this.tables.equality.touches(relation, row)) return;
    if (relation.isStated(row)) this.note(relation, relation.idsAt(row), relation.idsAt(row));
    this.withdrawn.push({ relation, row });
  }

  *restore(): Work {
    // All are taken out first, since a restored atom may be the new image of another.
    const stated: [Relation, Int32Array][] = [];
    for (const { relation, row } of this.withdrawn.splice(0)) {
      for (const ids of this.take(relation, row)) stated.push([relation, ids]);
      if (--this.tables.meter.fuel < 0) yield;
    }
    for (const [relation, ids] of stated) {
      this.state(relation, ids);
      if (--this.tables.meter.fuel < 0) yield;
    }
  }

  /** A merge has replaced the row by `image`. */
  move(relation: Relation, row: number, image: Int32Array): void {
    if (relation.isStated(row)) this.note(relation, image, relation.idsAt(row));
    for (const ids of this.take(relation, row)) this.note(relation, image, ids);
  }

  private imageOf(ids: Int32Array): Int32Array {
    return ids.map((id) => this.tables.equality.find(id));
  }

  private note(relation: Relation, image: Int32Array, ids: Int32Array): void {
    const { tables } = this;
    if (!tables.maintained) return;
    let images = this.images.get(relation);
    if (!images) this.images.set(relation, (images = new Relation({ name: '*image', arity: 2 * ids.length }, tables)));
    images.add(Int32Array.of(...image, ...ids), firstSlots(images.arity));
  }

  /** The originals of the row, which are then forgotten. */
  private take(relation: Relation, row: number): Int32Array[] {
    const images = this.images.get(relation);
    if (!images) return [];
    const slots = firstSlots(relation.arity);
    const index = images.index(slots);
    const originals: Int32Array[] = [];
    for (let noted = index.newest(relation.idsAt(row), slots); noted >= 0; noted = index.older[noted]!) {
      if (!images.outlives(noted, PRESENT)) continue;
      images.kill(noted);
      originals.push(images.idsAt(noted).subarray(relation.arity));
    }
    return originals;
  }
}
