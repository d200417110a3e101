import type { Statement } from '../../logic/index.js';

/** What every format's reader is: text goes in piece by piece, and each statement comes out once it is whole. */
export interface ChunkReader {
  write(chunk: string): void | Promise<void>;
  end(): void | Promise<void>;
  /** The statements that were completed since the last call. */
  take(): Statement[];
}

/** Thrown where the text ends but the input does not. The reader tries the statement again with more. */
export const NEEDS_MORE = new Error('The statement goes on in the next chunk');
