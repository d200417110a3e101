import { getHeapStatistics } from 'node:v8';
import { limitExceeded } from '../logic/index.js';
import type { Batch } from './batch.js';

const MB = 1024 * 1024;
/** A string's header and the slot that points to it. */
const CELL_BYTES = 32;
/** A Map or Set entry. */
export const ENTRY_BYTES = 64;

/** An account of the memory that intermediate results hold. What a child holds counts against its parent too. */
export class MemoryBudget {
  private used: number = 0;

  private constructor(
    private limit: number,
    private readonly refusal: string,
    private readonly parent?: MemoryBudget,
  ) {}

  /** The budget that all requests share. */
  static ofProcess(): MemoryBudget {
    const limit = getHeapStatistics().heap_size_limit / 2;
    return new MemoryBudget(
      limit,
      `The queries under way need more than ${Math.round(limit / MB)} MB, half of the heap`,
    );
  }

  child(limitMb: number = Infinity): MemoryBudget {
    return new MemoryBudget(limitMb * MB, `The query needs more than ${limitMb} MB for intermediate results`, this);
  }

  get available(): number {
    return Math.min(this.limit - this.used, this.parent?.available ?? Infinity);
  }

  charge(bytes: number): void {
    if (this.used + bytes > this.limit) throw limitExceeded('limits.maxMemoryMb', this.refusal);
    this.parent?.charge(bytes);
    this.used += bytes;
  }

  /** Gives back all that was charged here. */
  release(): void {
    this.refund(this.used);
  }

  /** Releases for good. Work that was started ahead and is no longer wanted stops at its next charge. */
  close(): void {
    this.release();
    this.limit = 0;
  }

  private refund(bytes: number): void {
    const held = Math.min(bytes, this.used);
    this.used -= held;
    this.parent?.refund(held);
  }
}

export function bytesOf(batch: Pick<Batch, 'size' | 'columns'>): number {
  let bytes = batch.size * (8 + batch.columns.length * CELL_BYTES);
  for (const column of batch.columns) for (const term of column) bytes += term?.length ?? 0;
  return bytes;
}
