const REGISTER_BITS = 7;
const REGISTERS = 1 << REGISTER_BITS;
const BIAS = 0.7213 / (1 + 1.079 / REGISTERS);

/** A HyperLogLog sketch, as base64: counts distinct ids to within about a tenth, in 128 bytes. */
export type Sketch = string;

export const EMPTY_SKETCH: Sketch = Buffer.alloc(REGISTERS).toString('base64');

export function addToSketch(sketch: Sketch, ids: readonly number[]): Sketch {
  const registers = Buffer.from(sketch, 'base64');
  for (const id of ids) {
    const hash = scramble(id);
    const register = hash & (REGISTERS - 1);
    const rank = Math.clz32(hash | (REGISTERS - 1)) + 1;
    if (rank > registers[register]!) registers[register] = rank;
  }
  return registers.toString('base64');
}

export function distinctIn(sketch: Sketch): number {
  const registers = Buffer.from(sketch, 'base64');
  const estimate = (BIAS * REGISTERS ** 2) / registers.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const empty = registers.filter((rank) => rank === 0).length;
  return empty && estimate < 2.5 * REGISTERS ? REGISTERS * Math.log(REGISTERS / empty) : estimate;
}

/** The last step of MurmurHash3. */
function scramble(id: number): number {
  const once = Math.imul(id ^ (id >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
