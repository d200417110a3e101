import { badInput } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { DamagedBytes, readBytes } from './bytes.js';
import { decoderFor, type Decoded, type Decoder } from './decoders.js';
import { placeAfter, startOf } from './lines.js';

const ZIP_SIGNATURE = '504b0304';

/** The one place where a file's bytes become text. No chunk ends inside a character or between CR and LF. */
export async function* readText(path: string, options: ReadOptions): AsyncIterable<string> {
  let decoder: Decoder | undefined;
  let place = startOf(options.file);
  let held = '';

  function checked({ text: decoded, isValid }: Decoded, isLast: boolean): string {
    let text = held + decoded;
    if (place.line === 1 && place.column === 1 && text.startsWith('\uFEFF')) text = text.slice(1);
    held = isValid && !isLast && /[\r\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : '';
    if (held) text = text.slice(0, -1);
    place = placeAfter(text, place);
    if (isValid) return text;
    const advice = options.isUpload
      ? 'Save the file as UTF-8, or name its encoding, such as windows-1252.'
      : 'Save the file as UTF-8. Data can also be loaded as it is, as in --encoding windows-1252.';
    throw new DamagedBytes(`The bytes here are not valid ${decoder?.encoding}. ${advice}`);
  }

  try {
    for await (const bytes of readBytes(path, options)) {
      if (!decoder && bytes.toString('hex', 0, 4) === ZIP_SIGNATURE)
        throw new DamagedBytes(
          "This is a zip archive or a workbook. Unpack it, or let a workbook's name end in .xlsx.",
        );
      decoder ??= decoderFor(bytes, options.encoding, options.file);
      yield checked(decoder.decode(bytes), false);
    }
    if (decoder) yield checked(decoder.decode(), true);
  } catch (error) {
    throw error instanceof DamagedBytes ? badInput(error.message, place) : error;
  }
}
