import type { Federation } from '../federation/index.js';
import { MemoryBudget } from '../query/index.js';
import { Deadline } from '../store/index.js';
import { Lens } from './lens.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import { Reading } from './reading.js';
import type { Rulebook } from './rulebook.js';

export interface ReadingOptions {
  /** By default everything is visible. */
  readonly visible?: Visibility | undefined;
  /** By default `limits.timeoutMs` from now. */
  readonly deadline?: Deadline | undefined;
}

/** Each lens may hold derived atoms, so only this many roles keep theirs. */
const MAX_ROLES = 32;
export const PROCESS_MEMORY = MemoryBudget.ofProcess();

/** One rulebook, with a lens for each role that has read under it. */
export class Lenses {
  private readonly whole: Lens;
  private readonly byRole: Map<Visibility, Lens> = new Map();

  /** Throws if the rules are unsafe or have a cycle through negation. */
  constructor(
    readonly rulebook: Rulebook,
    private readonly federation: Federation,
    private readonly options: KnowledgeOptions,
  ) {
    this.whole = this.make(undefined);
  }

  of(visible: Visibility | undefined): Lens {
    if (!visible) return this.whole;
    const lens = this.byRole.get(visible) ?? this.make(visible);
    this.byRole.delete(visible);
    this.byRole.set(visible, lens);
    if (this.byRole.size > MAX_ROLES) {
      const [role, oldest] = this.byRole.entries().next().value!;
      this.byRole.delete(role);
      oldest.release().catch(() => undefined);
    }
    return lens;
  }

  read({ visible, deadline }: ReadingOptions = {}): Reading {
    const { limits } = this.options;
    const memory = PROCESS_MEMORY.child(limits.maxMemoryMb);
    return new Reading(this.of(visible), this.federation, limits, deadline ?? new Deadline(limits.timeoutMs), memory);
  }

  /** Runs work in a reading of its own. */
  async using<T>(options: ReadingOptions, work: (reading: Reading) => Promise<T>): Promise<T> {
    await this.federation.catchUp();
    const reading = this.read(options);
    try {
      return await work(reading);
    } finally {
      reading.close();
    }
  }

  /** Readings that are still open keep their lenses until they close. */
  async release(): Promise<void> {
    await Promise.all([this.whole, ...this.byRole.values()].map((lens) => lens.release()));
  }

  private make(visible: Visibility | undefined): Lens {
    return new Lens(this.rulebook.theory, visible, this.federation, this.options, PROCESS_MEMORY);
  }
}
