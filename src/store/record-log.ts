import {
  closeSync,
  existsSync,
  fdatasyncSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import { BeringError } from '../logic/index.js';

/** Before each record: its length, the checksum of that length, and the checksum of the record. */
const FRAME_BYTES = 12;

/**
 * An append-only file of checksummed records, after a first line that names its format and version.
 * A last record that a crash left unfinished was never acknowledged, and is dropped. Any other damage is an error.
 */
export class RecordLog {
  private constructor(
    private readonly descriptor: number,
    private readonly start: number,
    private end: number,
  ) {}

  /** Opens or creates the log, and passes each record to `replay`. `format` is a name and a version, such as `bering-journal 1`. */
  static open(path: string, format: string, replay: (record: Buffer) => void): RecordLog {
    if (!existsSync(path)) RecordLog.replace(path, format, []);
    const descriptor = openSync(path, 'r+');
    try {
      const header = Buffer.from(`${format}\n`);
      const size = fstatSync(descriptor).size;
      if (!read(descriptor, 0, header.length).equals(header)) {
        throw damaged(path, 0, `it does not start with "${format}"; a newer release may have written it`);
      }
      const end = readRecords(descriptor, path, header.length, size, replay);
      if (end < size) ftruncateSync(descriptor, end);
      return new RecordLog(descriptor, header.length, end);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  /** Writes a whole log in place of any at the path: after a crash it is the old one or the new one. */
  static replace(path: string, format: string, records: Iterable<Buffer>): void {
    const draft = `${path}.new`;
    const descriptor = openSync(draft, 'w');
    try {
      let end = write(descriptor, 0, Buffer.from(`${format}\n`));
      for (const record of records) end = write(descriptor, end, framed(record));
      fsyncSync(descriptor);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
    syncFolder(dirname(path));
  }

  /** The size of the records. */
  get bytes(): number {
    return this.end - this.start;
  }

  /** Durable once it returns. If it throws, as on a full disk, the log is as it was. */
  append(record: Buffer): void {
    try {
      const end = write(this.descriptor, this.end, framed(record));
      fdatasyncSync(this.descriptor);
      this.end = end;
    } catch (error) {
      ftruncateSync(this.descriptor, this.end);
      throw error;
    }
  }

  clear(): void {
    ftruncateSync(this.descriptor, this.start);
    this.end = this.start;
    fdatasyncSync(this.descriptor);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

/** Makes a rename or a new file in the folder durable. Windows cannot open a folder, and needs no such step. */
export function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function framed(record: Buffer): Buffer {
  const frame = Buffer.alloc(FRAME_BYTES);
  frame.writeUInt32LE(record.length, 0);
  frame.writeUInt32LE(crc32(frame.subarray(0, 4)), 4);
  frame.writeUInt32LE(crc32(record), 8);
  return Buffer.concat([frame, record]);
}

/** Returns where the last whole record ends. */
function readRecords(
  descriptor: number,
  path: string,
  start: number,
  size: number,
  replay: (record: Buffer) => void,
): number {
  let offset = start;
  while (offset + FRAME_BYTES <= size) {
    const frame = read(descriptor, offset, FRAME_BYTES);
    if (crc32(frame.subarray(0, 4)) !== frame.readUInt32LE(4)) {
      // After a power cut a file can have grown without its new bytes having arrived.
      if (read(descriptor, offset, size - offset).every((byte) => byte === 0)) break;
      throw damaged(path, offset, 'the length of a record fails its checksum');
    }
    const length = frame.readUInt32LE(0);
    if (offset + FRAME_BYTES + length > size) break;
    const record = read(descriptor, offset + FRAME_BYTES, length);
    if (crc32(record) !== frame.readUInt32LE(8)) throw damaged(path, offset, 'a record fails its checksum');
    replay(record);
    offset += FRAME_BYTES + length;
  }
  return offset;
}

function read(descriptor: number, offset: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(descriptor, buffer, 0, length, offset));
}

function write(descriptor: number, offset: number, bytes: Buffer): number {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
  return offset + bytes.length;
}

function damaged(path: string, offset: number, reason: string): BeringError {
  return new BeringError('DATA_DAMAGED', `${path} cannot be read at byte ${offset}: ${reason}. It was left as it is.`);
}
