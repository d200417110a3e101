import type { ReadOptions } from '../options.js';
import { DamagedBytes, readBytes } from './bytes.js';
import { decoderFor, type Decoder } from './decoders.js';

/** The encoding that the file shows. If it shows none and is not UTF-8, that of Western Windows is the likeliest. */
export async function guessEncoding(path: string, options: ReadOptions): Promise<string> {
  let decoder: Decoder | undefined;
  let isValid = true;
  try {
    for await (const bytes of readBytes(path, options)) {
      decoder ??= decoderFor(bytes, undefined, options.file);
      if (!(isValid = decoder.decode(bytes).isValid)) break;
    }
    isValid &&= decoder?.decode().isValid ?? true;
  } catch (error) {
    // Reading the file will tell of the damage, with its place.
    if (!(error instanceof DamagedBytes)) throw error;
  }
  const shown = decoder?.encoding.toLowerCase() ?? 'utf-8';
  return !isValid && shown === 'utf-8' ? 'windows-1252' : shown;
}
