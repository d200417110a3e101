/** Remembers how to take back each change since the first mark. */
export class Trail {
  private reversals: (() => void)[] | undefined;

  record(reversal: () => void): void {
    this.reversals?.push(reversal);
  }

  mark(): number {
    return (this.reversals ??= []).length;
  }

  undo(mark: number): void {
    while (this.reversals && this.reversals.length > mark) this.reversals.pop()!();
  }

  push<T>(list: T[], item: T): void {
    list.push(item);
    this.record(() => list.pop());
  }

  /** Sets a key that the map does not hold yet. */
  insert<K, V>(map: Map<K, V>, key: K, value: V): V {
    map.set(key, value);
    this.record(() => map.delete(key));
    return value;
  }
}

/** A first-in, first-out list of things to do, which an undo restores. */
export class Agenda<T> {
  private readonly items: T[] = [];
  private taken: number = 0;

  constructor(private readonly trail: Trail) {}

  get next(): T | undefined {
    return this.items[this.taken];
  }

  add(item: T): void {
    this.trail.push(this.items, item);
  }

  take(): T | undefined {
    if (this.taken === this.items.length) return undefined;
    this.trail.record(() => this.taken--);
    return this.items[this.taken++];
  }

  waiting(): T[] {
    return this.items.slice(this.taken);
  }
}
