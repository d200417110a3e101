/** A bitmap may take this many bits for each row, which is about what a hash index does. */
const BITS_PER_ROW = 256;

/**
 * The living rows of a dense unary or binary relation, as one bit for each possible row. Rules mostly ask whether an
 * atom is new, and a bitmap tells from the processor's cache, where a hash table has to go to memory.
 */
export class Bitmap {
  private readonly words: Int32Array;

  /** `width` is the number of bits in the code of a term. */
  private constructor(
    private readonly width: number,
    private readonly arity: number,
  ) {
    this.words = new Int32Array(1 << Math.max(0, width * arity - 5));
  }

  /** Undefined where it would be too sparse. No term's number lies further from 0 than `extent`. */
  static fitting(arity: number, rows: number, extent: number): Bitmap | undefined {
    const width = 33 - Math.clz32(extent);
    const fits = (arity === 1 || arity === 2) && width * arity <= 30 && 2 ** (width * arity) <= rows * BITS_PER_ROW;
    return fits ? new Bitmap(width, arity) : undefined;
  }

  get bytes(): number {
    return this.words.byteLength;
  }

  /** The bit of the row with these terms, or -1 if one is out of range. A unary row gives its term twice. */
  bitOf(first: number, last: number): number {
    const a = (first << 1) ^ (first >> 31);
    const b = (last << 1) ^ (last >> 31);
    if ((a | b) >>> this.width) return -1;
    return this.arity === 1 ? a : (a << this.width) | b;
  }

  has(bit: number): boolean {
    return (this.words[bit >> 5]! & (1 << bit)) !== 0;
  }

  set(bit: number): void {
    this.words[bit >> 5]! |= 1 << bit;
  }

  clear(bit: number): void {
    this.words[bit >> 5]! &= ~(1 << bit);
  }
}
