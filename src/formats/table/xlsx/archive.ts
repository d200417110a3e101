import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { BeringError, DEFAULT_LIMITS, badInput, messageOf } from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { decoderFor, type Decoder } from '../../text/decoders.js';
import { tooDeep, tooLong } from '../../text/input-limits.js';
import { startOf } from '../../text/lines.js';

/** Names come without their namespace prefix, since some programs write one and most do not. */
export interface XmlListener {
  open?(name: string, attributes: Readonly<Record<string, string>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The container of the old .xls format, and of any workbook that has a password. */
const COMPOUND_FILE = 'd0cf11e0';

/** The zip archive that a workbook is, as a set of XML parts. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
    private readonly options: ReadOptions,
  ) {}

  static async open(path: string, options: ReadOptions): Promise<Archive> {
    const zip = await promisify<string, yauzl.Options, ZipFile>(yauzl.open)(path, { autoClose: false }).catch(
      async (error: unknown): Promise<never> => {
        throw badInput(`${options.file} ${await whyNoArchive(path, error)}`);
      },
    );
    const entries = new Map<string, Entry>();
    try {
      await new Promise((resolve, reject) => {
        zip.on('entry', (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry));
        zip.on('end', resolve).on('error', reject);
      });
    } catch (error) {
      zip.close();
      throw damaged(options, messageOf(error));
    }
    return new Archive(zip, entries, options);
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** Tells the listener of the part's XML, and yields after each chunk the share that has been read. */
  async *scan(part: string, listener: XmlListener): AsyncIterable<number> {
    const { options } = this;
    const limits = options.limits ?? DEFAULT_LIMITS;
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(options, `it lacks ${part}`);
    const parser = new SaxesParser<{ position: false; xmlns: false }>({ position: false, xmlns: false });
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    let [depth, sinceTag, bytesRead, checksum] = [0, 0, 0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > limits.maxNesting) throw tooDeep(limits.maxNesting, startOf(options.file));
      sinceTag = 0;
      listener.open?.(local(name), attributes);
    });
    parser.on('closetag', ({ name }) => (depth--, listener.close?.(local(name))));
    for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => listener.text?.(text));
    let decoder: Decoder | undefined;
    try {
      const stream = await promisify<Entry, NodeJS.ReadableStream>(this.zip.openReadStream.bind(this.zip))(entry);
      for await (const bytes of stream as AsyncIterable<Buffer>) {
        const { text, isValid } = (decoder ??= decoderFor(bytes, undefined, options.file)).decode(bytes);
        if (!isValid) throw new Error(`${part} is not valid ${decoder.encoding}`);
        parser.write(text);
        if ((sinceTag += bytes.length) > limits.maxStatementBytes + bytes.length)
          throw tooLong('cell', limits, startOf(options.file));
        checksum = crc32(bytes, checksum);
        yield (bytesRead += bytes.length) / entry.uncompressedSize;
      }
      parser.close();
      if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
    } catch (error) {
      throw error instanceof BeringError ? error : damaged(options, messageOf(error));
    }
  }

  async read(part: string, listener: XmlListener): Promise<void> {
    for await (const share of this.scan(part, listener)) void share;
  }

  close(): void {
    this.zip.close();
  }
}

export function damaged({ file }: ReadOptions, reason: string): BeringError {
  return badInput(`${file} is not a sound .xlsx workbook: ${reason.replace(/\.$/, '')}. Save it again.`);
}

async function whyNoArchive(path: string, error: unknown): Promise<string> {
  if ((error as NodeJS.ErrnoException).syscall) return `cannot be read: ${messageOf(error)}`;
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(4), 0, 4, 0).finally(() => handle.close());
  if (buffer.toString('hex') === COMPOUND_FILE)
    return 'has a password, or is in the old .xls format. Save it as .xlsx without a password.';
  return buffer.toString('latin1', 0, 2) === 'PK'
    ? 'is cut short or damaged. Save it again.'
    : 'is not an .xlsx workbook. If it is text, let its name end in .csv; if it is gzipped, unpack it.';
}
