import { parse } from 'csv-parse/sync';
import { BeringError, badInput } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { startOf } from '../text/lines.js';
import { asIn } from './advice.js';
import { csvOptions, filledWidth } from './rows.js';

const CANDIDATES = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 200;

/** Excel's way to name the delimiter, on a first line of its own. */
export const SEP_LINE = /^"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)/i;

export class AmbiguousDelimiter extends BeringError {
  constructor(
    readonly candidates: readonly string[],
    options: ReadOptions,
  ) {
    const names = candidates.map((delimiter) => JSON.stringify(delimiter)).join(' or ');
    const advice = `Name the delimiter${asIn('--delimiter ";"', options)}.`;
    const { code, message, details } = badInput(`The delimiter could be ${names}. ${advice}`, startOf(options.file));
    super(code, message, details);
  }
}

export function checkedDelimiter(option: string): string {
  const delimiter = option === '\\t' || option === 'tab' ? '\t' : option;
  if (/^[^"\r\n]+$/.test(delimiter)) return delimiter;
  throw badInput(`${JSON.stringify(option)} cannot be a delimiter. Try ",", ";" or "tab".`);
}

/** The delimiter that cuts the most rows of the sample into the same number of cells. */
export function detectDelimiter(sample: string, usual: string, options: ReadOptions): string {
  const scores = CANDIDATES.map((delimiter) => ({ delimiter, score: evenRows(sample, delimiter) }));
  const top = Math.max(...scores.map(({ score }) => score));
  if (top === 0) return usual;
  const best = scores.filter(({ score }) => score === top).map(({ delimiter }) => delimiter);
  if (best.length === 1) return best[0]!;
  if (usual === '\t' && best.includes(usual)) return usual;
  throw new AmbiguousDelimiter(best, options);
}

/** 0 if the sample does not look like a table with this delimiter. */
function evenRows(sample: string, delimiter: string): number {
  if (!sample.includes(delimiter)) return 0;
  const options = { ...csvOptions(delimiter), to: SAMPLE_ROWS, skip_records_with_error: true };
  const rows = parse(sample, options).filter((cells) => filledWidth(cells) > 0);
  const cut = rows.filter((cells) => cells.length > 1 && !cells.some(hasLoneQuote));
  const counts = new Map<number, number>();
  for (const { length } of cut) counts.set(length, (counts.get(length) ?? 0) + 1);
  const startsCut = cut.length > 0 && cut[0] === rows[0];
  const isTable = startsCut || (cut.length > 1 && 2 * cut.length >= rows.length);
  return isTable ? Math.max(...counts.values()) + Number(startsCut) / 2 : 0;
}

/** Such a quote is left over from a quoted cell that the wrong delimiter has cut up. */
function hasLoneQuote(cell: string): boolean {
  return /^"[^"]*$|"[,;\t|]|[,;\t|]"/.test(cell);
}
