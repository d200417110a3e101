import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { badInput } from '../../logic/index.js';

/** `isValid` is false if the bytes went wrong; `text` is then what came before. */
export interface Decoded {
  readonly text: string;
  readonly isValid: boolean;
}

export interface Decoder {
  readonly encoding: string;
  /** Without bytes, it ends the input. */
  decode(bytes?: Buffer): Decoded;
}

const REPLACEMENT = '\uFFFD';
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^efbbbf/, 'utf-8'],
  [/^(?:fffe|..00)0000/, 'utf-32le'],
  [/^0000(?:feff|00)/, 'utf-32be'],
  [/^(?:fffe|..00)/, 'utf-16le'],
  [/^(?:feff|00)/, 'utf-16be'],
];
const XML_ENCODING = /^<\?xml\s[^>]*?encoding\s*=\s*["'](?!utf-?(?:16|32))([\w.:-]+)["']/i;

/** A byte-order mark decides, then the option, then an XML declaration. UTF-16 and UTF-32 also show by their zero bytes. */
export function decoderFor(head: Buffer, option: string | undefined, file: string | undefined): Decoder {
  const start = head.toString('hex', 0, 4);
  const marked = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  const named = option ?? XML_ENCODING.exec(head.toString('latin1', 0, 256))?.[1] ?? 'utf-8';
  if (!iconv.encodingExists(named))
    throw badInput(`${file}: "${String(named)}" is not a known encoding. Try utf-8, utf-16le or windows-1252.`);
  const encoding = marked ?? named;
  if (/^utf-?8$/i.test(encoding)) return utf8Decoder();
  return iconvDecoder(encoding);
}

function utf8Decoder(): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return {
    encoding: 'UTF-8',
    decode(bytes): Decoded {
      const all = held.length === 0 && bytes ? bytes : Buffer.concat(bytes ? [held, bytes] : [held]);
      const whole = all.subarray(0, bytes ? lastCharacterStart(all) : all.length);
      held = all.subarray(whole.length);
      const text = whole.toString();
      return isUtf8(whole) ? { text, isValid: true } : { text: validStart(whole, text), isValid: false };
    },
  };
}

/** Where a last character of several bytes starts, since it may go on in the next chunk. */
function lastCharacterStart(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3 && bytes[at]! >= 0x80; at--)
    if (bytes[at]! >= 0xc0) return at;
  return bytes.length;
}

/** The text before the first replacement character that the bytes do not really hold. */
function validStart(bytes: Buffer, text: string): string {
  let [at, offset] = [0, 0];
  for (const char of text) {
    if (char === REPLACEMENT && bytes.toString('hex', offset, offset + 3) !== 'efbfbd') break;
    at += char.length;
    offset += Buffer.byteLength(char);
  }
  return text.slice(0, at);
}

function iconvDecoder(encoding: string): Decoder {
  const decoder = iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  const unitBytes = Number(/^utf-?(16|32)/i.exec(encoding)?.[1] ?? 8) / 8;
  // A high surrogate at the very end finds its other half in the next chunk.
  const fault = unitBytes === 1 ? /\uFFFD/ : /[\uDC00-\uDFFF](?<!^.)|[\uD800-\uDBFF](?!$)/u;
  let total = 0;
  return {
    encoding,
    decode(bytes): Decoded {
      total += bytes?.length ?? 0;
      const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
      const at = text.search(fault);
      if (at >= 0) return { text: text.slice(0, at), isValid: false };
      return { text, isValid: bytes !== undefined || total % unitBytes === 0 };
    },
  };
}
