import { ApiError, dataOf, type Reply } from '../api/error.js';
import type { Answers, Field, Summary, Type } from '../api/types.js';
import { bucketLabel } from '../results/time.js';
import { EnumValue, argumentList } from '../typed/document.js';
import { fieldsAlong, inWords, isNumeric, nested, selection, typeNamed, valueAt, type Path } from '../typed/fields.js';
import { allOf, conditionOf } from '../typed/filters.js';
import { capitalised, formatNumber } from '../ui/wording.js';

export const MOST_GROUPS = 1000;

export const MEASURES: Readonly<Record<Summary['measure'], string>> = {
  count: 'Count',
  sum: 'Sum',
  avg: 'Average',
  min: 'Minimum',
  max: 'Maximum',
};

export interface SummaryQuery {
  /** Typed GraphQL. The gateway computes it over all objects. */
  readonly query: string;
  read(reply: Reply<unknown>): Answers;
}

export function summaryQuery(summary: Summary, types: readonly Type[]): SummaryQuery {
  const { measure, bucket, timeZone, top } = summary;
  const type = typeNamed(summary.type, types);
  const of = measure === 'count' ? [] : fieldsAlong(type, summary.of ?? [], types);
  const by = fieldsAlong(type, summary.by ?? [], types);
  if ((measure !== 'count' && !of.length) || [of, by].some((fields) => fields.at(-1)?.isLink))
    throw new ApiError('Choose a field in each list.', 'BAD_INPUT');
  const figure = of.length ? `${measure} { ${selection(of)} }` : 'count';
  const where = allOf(summary.filters.map((filter) => conditionOf(filter, type, types)));
  const key = by.at(-1);
  // Numbers and dates stand in their own order. If there are too many, the latest matter most.
  const isAxis = key !== undefined && !top && (bucket !== undefined || isNumeric(key) || key.type.startsWith('KbDate'));
  const descending = new EnumValue('DESC');
  const grouping = argumentList({
    by: [nested(by, true)],
    bucket: bucket && new EnumValue(bucket),
    timeZone: bucket && timeZone,
    orderBy: [isAxis ? { key: nested(by, descending) } : { [measure]: nested(of, descending) }],
    first: top ?? MOST_GROUPS + 1,
  });
  const body = key ? `groups${grouping} {\n      key { ${selection(by)} }\n      ${figure}\n    }` : figure;

  function read(reply: Reply<unknown>): Answers {
    type Figures = Readonly<Record<string, unknown>>;
    const all = (dataOf(reply) as Record<string, Figures>)[type.aggregate] ?? {};
    const valueIn = (figures: Figures): string | null => termFor(valueAt(figures[measure], of), of.at(-1));
    const keyIn = (group: Figures): string | null => {
      const value = valueAt(group['key'], by);
      return bucket && typeof value === 'string'
        ? JSON.stringify(bucketLabel(value, bucket, timeZone))
        : termFor(value, key);
    };
    const groups = (all['groups'] ?? []) as Figures[];
    const rows = groups.slice(0, top ?? MOST_GROUPS).map((group) => [keyIn(group), valueIn(group)]);
    const kept = `Only the ${isAxis ? 'last' : 'largest'} ${formatNumber(MOST_GROUPS)} groups are shown.`;
    return {
      columns: [...(key ? [capitalised(bucket ?? pathInWords(summary.by))] : []), measureInWords(summary)],
      rows: key ? (isAxis ? rows.reverse() : rows) : [[valueIn(all)]],
      complete: true,
      warnings: reply.extensions?.warnings ?? [],
      pageInfo: { hasNextPage: false },
      isOneValue: !key,
      isRanked: top !== undefined,
      notes: groups.length > rows.length ? [kept] : [],
      step: bucket && !top ? { bucket, gap: measure === 'count' || measure === 'sum' ? 0 : null } : undefined,
    };
  }
  return { query: `{\n  ${type.aggregate}${argumentList({ where })} {\n    ${body}\n  }\n}`, read };
}

function termFor(value: unknown, field: Field | undefined): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value !== 'string')
    return typeof value === 'object' ? JSON.stringify(JSON.stringify(value)) : String(value);
  if (field?.type === 'ID' && /^\w+:\S+$/.test(value)) return `<${value}>`;
  return field && isNumeric(field) ? value : JSON.stringify(value);
}

function pathInWords(path: Path | undefined): string {
  return (path ?? []).slice(-2).map(inWords).join(' ');
}

function measureInWords({ measure, of }: Summary): string {
  return measure === 'count' ? 'Count' : `${MEASURES[measure]} of ${pathInWords(of)}`;
}

/** What the tile is called until someone names it. */
export function titleOf(summary: Summary): string {
  const { type, measure, by, bucket } = summary;
  const what = measure === 'count' ? `${capitalised(inWords(type))} count` : measureInWords(summary);
  return by?.length ? `${what} by ${bucket?.toLowerCase() ?? pathInWords(by)}` : what;
}
