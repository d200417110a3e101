import type { Statement } from '../../logic/index.js';

/** What every format's reader is: text goes in piece by piece, and each statement comes out once it is whole. */
export interface ChunkReader {
  write(chunk: string): void | Promise<void>;
  end(): void | Promise<void>;
  /** The statements that were completed since the last call. */
  take(): Statement[];
}
