import { strToU8, zipSync } from 'fflate';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** The index of each cell style that `workbook` defines. */
export const STYLE = { date: 1, localDate: 2, dateTime: 3, time: 4, money: 5, postcode: 6 };

interface Parts {
  /** The XML inside `sheetData`, by the sheet's name. */
  sheets: Record<string, string>;
  /** The XML inside each `si`. */
  strings?: string[];
  from1904?: boolean;
  afterRows?: string;
}

/** An .xlsx file with the parts that Excel writes. */
export function workbook({ sheets, strings = [], from1904 = false, afterRows = '' }: Parts) {
  const relations = (list: string[][]) =>
    `<Relationships>${list.map(([type, target], i) => `<Relationship Id="r${i}" Type="${RELATIONS}/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const names = Object.keys(sheets);
  const codes = ['[$-407]d\\.\\ mmmm\\ yyyy', '#,##0.00&quot; days&quot;;[Red]-0', '00000'];
  const parts = {
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, i) => ['worksheet', `worksheets/sheet${i}.xml`]),
      ['sharedStrings', '/xl/sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}"><workbookPr date1904="${Number(from1904)}"/><sheets>${names.map((name, i) => `<sheet name="${name}" r:id="r${i}"/>`).join('')}</sheets></workbook>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((xml) => `<si>${xml}</si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.map((code, i) => `<numFmt numFmtId="${164 + i}" formatCode="${code}"/>`).join('')}</numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 22, 20, 165, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/sheet${i}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData>${afterRows}</worksheet>`,
      ]),
    ),
  };
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
}

/** Rows of a sheet. A string is text unless it is the XML of a cell. */
export function sheetOf(rows: (string | number)[][]) {
  const cell = (value: string | number) => {
    if (typeof value === 'number') return `<c><v>${value}</v></c>`;
    if (/^<c[ >/]/.test(value)) return value;
    return `<c t="inlineStr"><is><t>${value.replace(/[<&]/g, (char) => `&#${char.charCodeAt(0)};`)}</t></is></c>`;
  };
  return rows.map((cells) => `<row>${cells.map(cell).join('')}</row>`).join('');
}

export const styled = (value: number | string, style: keyof typeof STYLE) =>
  `<c s="${STYLE[style]}"><v>${value}</v></c>`;
