import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Preview } from '../../api/types.js';
import { Choice } from '../../ui/choice.js';
import { TextField } from '../../ui/text-field.js';
import { isTable, type ImportOptions } from './options.js';

const ENCODINGS = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16',
  'windows-1252': 'Windows-1252 (Western)',
  'windows-1250': 'Windows-1250 (Central European)',
  'windows-1251': 'Windows-1251 (Cyrillic)',
  'windows-1253': 'Windows-1253 (Greek)',
  'windows-1254': 'Windows-1254 (Turkish)',
  'windows-1255': 'Windows-1255 (Hebrew)',
  'windows-1256': 'Windows-1256 (Arabic)',
  'windows-1257': 'Windows-1257 (Baltic)',
  'iso-8859-15': 'ISO 8859-15 (Western)',
  macintosh: 'Mac Roman',
  shift_jis: 'Shift JIS (Japanese)',
  gb18030: 'GB 18030 (Chinese)',
  big5: 'Big5 (Chinese)',
  'euc-kr': 'EUC-KR (Korean)',
};
const SEPARATORS = { ',': 'Comma', ';': 'Semicolon', '\t': 'Tab', '|': 'Vertical bar' };
const DECIMALS = { '.': 'Point, as in 1,234.5', ',': 'Comma, as in 1.234,5' };

interface Props {
  file: File;
  preview: Preview;
  chosen: ImportOptions;
  onChange(chosen: ImportOptions): void;
}

/** Each control shows what was chosen, or else what was proposed. */
export function OptionsForm({ file, preview: { encoding, table }, chosen, onChange }: Props): JSX.Element {
  const [missingText, setMissingText] = useState<string>();
  const set = (change: ImportOptions): void => onChange({ ...chosen, ...change });
  /** For an option that may change the columns, whose types are then proposed anew. */
  const recut = (change: ImportOptions): void => set({ ...change, types: undefined });
  const choice = (
    label: string,
    words: Record<string, string>,
    value: string,
    pick: (value: string) => void,
  ): JSX.Element => (
    <Choice
      stacked
      {...{ label, value }}
      options={[...new Set([...Object.keys(words), value])]}
      words={{ [value]: value, ...words }}
      onChange={pick}
    />
  );
  function setMissing(text: string): void {
    setMissingText(text);
    set({
      missing: text
        .split(',')
        .map((word) => word.trim())
        .filter(Boolean),
    });
  }
  return (
    <div class="form-grid">
      {isTable(file) && (
        <TextField
          label="Predicate for its rows"
          required
          value={chosen.predicate ?? ''}
          onChange={(predicate) => set({ predicate })}
        />
      )}
      {table?.sheet &&
        choice(
          'Sheet',
          Object.fromEntries(table.sheets.map((name) => [name, name])),
          chosen.sheet ?? table.sheet,
          (sheet) => recut({ sheet, header: undefined }),
        )}
      {encoding && choice('Encoding', ENCODINGS, chosen.encoding ?? encoding, (next) => set({ encoding: next }))}
      {isTable(file) &&
        encoding &&
        choice('Separator', SEPARATORS, chosen.delimiter ?? table?.delimiter ?? '', (delimiter) =>
          recut({ delimiter }),
        )}
      {table && (
        <>
          {choice('Decimal mark', DECIMALS, chosen.decimal ?? table.decimal, (decimal) => set({ decimal }))}
          {choice(
            'First row',
            { header: 'Is the header', data: 'Is data' },
            (chosen.header ?? table.header) ? 'header' : 'data',
            (row) => recut({ header: row === 'header' }),
          )}
          <TextField
            label="Missing-value text"
            placeholder="like NULL, n/a"
            value={missingText ?? table.missing.join(', ')}
            onChange={setMissing}
          />
        </>
      )}
      {!isTable(file) && !/\.dlg?p(?:\.gz)?$/i.test(file.name) && (
        <TextField
          label="Base IRI"
          placeholder="For relative IRIs, if it has any"
          value={chosen.base ?? ''}
          onChange={(base) => set({ base: base.trim() || undefined })}
        />
      )}
    </div>
  );
}
