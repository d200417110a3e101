import { posix } from 'node:path';
import { DEFAULT_LIMITS, limitExceeded } from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { detach } from '../../text/detach.js';
import { damaged, type Archive } from './archive.js';
import { displayOf, type Display } from './numbers.js';
import { RichText } from './rich-text.js';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

/** What the cells of any sheet refer to. */
export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** How a number shows, by the index of its cell's style. */
  readonly displays: readonly Display[];
  /** Whether days count from 1904, as on old Macs. */
  readonly from1904: boolean;
}

const STRING_BYTES = 32;

export async function readWorkbook(archive: Archive, options: ReadOptions): Promise<Workbook> {
  const main = (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  if (!main?.endsWith('.xml')) throw damaged(options, 'it is an archive of another kind');
  const relations = await relationsOf(archive, main);
  const sheets: Sheet[] = [];
  let from1904 = false;
  await archive.read(main, {
    open(name, attributes): void {
      if (name === 'workbookPr') from1904 = /^(?:1|true)$/.test(attributes['date1904'] ?? '');
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = relations.find((relation) => relation.id === id && relation.type === 'worksheet')?.part;
      if (part)
        sheets.push({ name: attributes['name'] ?? '', part, isHidden: /hidden/i.test(attributes['state'] ?? '') });
    },
  });
  if (!sheets.length) throw damaged(options, 'it has no sheet of cells');
  const partOf = (wanted: string): string | undefined =>
    relations.find(({ type, part }) => type === wanted && archive.has(part))?.part;
  const [strings, styles] = [partOf('sharedStrings'), partOf('styles')];
  return {
    sheets,
    from1904,
    strings: strings ? await readStrings(archive, strings, options) : [],
    displays: styles ? await readDisplays(archive, styles) : [],
  };
}

async function relationsOf(archive: Archive, owner: string): Promise<{ id?: string; type: string; part: string }[]> {
  const folder = posix.dirname(`/${owner}`);
  const list = posix.join(folder, '_rels', `${posix.basename(owner)}.rels`).slice(1);
  const relations: { id?: string; type: string; part: string }[] = [];
  if (!archive.has(list)) return relations;
  await archive.read(list, {
    open(name, { Id: id, Type = '', Target = '' }): void {
      if (name === 'Relationship')
        relations.push({ id, type: posix.basename(Type), part: posix.resolve(folder, Target).slice(1) });
    },
  });
  return relations;
}

/** Cells name their text by its number here, so this is the one part that must be held whole. */
async function readStrings(archive: Archive, part: string, { file, limits }: ReadOptions): Promise<string[]> {
  const { maxMemoryMb } = limits ?? DEFAULT_LIMITS;
  const strings: string[] = [];
  const text = new RichText();
  let bytes = 0;
  const charge = (more: number): void => {
    if ((bytes += more) > (maxMemoryMb * 2 ** 20) / 4)
      throw limitExceeded('limits.maxMemoryMb', `The texts of ${file} do not fit in memory. Save its sheet as CSV`);
  };
  await archive.read(part, {
    open: (name) => text.open(name),
    text: (piece) => (charge(2 * piece.length), text.add(piece)),
    close(name): void {
      text.close(name);
      if (name !== 'si') return;
      charge(STRING_BYTES);
      strings.push(detach(text.take()));
    },
  });
  return strings;
}

async function readDisplays(archive: Archive, part: string): Promise<Display[]> {
  const codes = new Map<number, string>();
  const displays: Display[] = [];
  let section = '';
  await archive.read(part, {
    open(name, { numFmtId, formatCode = '' }): void {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      if (name === 'numFmt' && section === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (name === 'xf' && section === 'cellXfs')
        displays.push(displayOf(Number(numFmtId), codes.get(Number(numFmtId))));
    },
    close: (name) => void (name === section && (section = '')),
  });
  return displays;
}
