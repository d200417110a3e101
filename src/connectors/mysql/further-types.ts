import type { Term } from '../../logic/index.js';
import { naturalTerm, spellingOfValue, type BindValue, type DerivedColumn } from '../../store/view/index.js';
import {
  durationTerm,
  jsonPathOf,
  mapDefined,
  microsecondsIn,
  partsOfDuration,
  plainDomain,
  withoutComparisons,
  type ColumnType,
  type TypedReading,
} from '../sql/index.js';
import { domainOf } from './domains.js';

/** Just under 839 hours. */
const LONGEST_TIME = 3_020_399_000_000n;

/** A TIME that holds spans, which may be negative or longer than a day. */
export function asDuration(type: ColumnType): TypedReading {
  const spell = (term: Term): string | undefined => {
    const [months, microseconds = 0n] = partsOfDuration(term) ?? [];
    const size = microseconds < 0n ? -microseconds : microseconds;
    if (months !== 0n || size > LONGEST_TIME) return undefined;
    const [hours, minutes, seconds] = [size / 3_600_000_000n, (size / 60_000_000n) % 60n, (size / 1_000_000n) % 60n];
    const clock = [hours, minutes, seconds].map((part) => String(part).padStart(2, '0')).join(':');
    return `${microseconds < 0n ? '-' : ''}${clock}.${String(size % 1_000_000n).padStart(6, '0')}`;
  };
  const bound = (term: Term, bind: BindValue): string | undefined =>
    mapDefined(spell(term), (text) => `CAST(${bind(text)} AS TIME(6))`);
  return {
    term: (value) =>
      mapDefined(microsecondsIn(spellingOfValue(value)), (amount) => durationTerm(0n, amount)) ?? naturalTerm(value),
    values: (term) => mapDefined(spell(term), (text) => [text]) ?? [],
    type: { ...withoutComparisons(type), family: 'duration', domain: { ...plainDomain('duration'), bound } },
  };
}

/** Numbers stay with the gateway, as the server would round long ones. */
export function memberOf(column: string, asked: string, path: readonly string[]): DerivedColumn | undefined {
  const steps = jsonPathOf(path);
  if (asked !== 'text' || steps === undefined) return undefined;
  const found = `JSON_EXTRACT(${column}, ${steps})`;
  return {
    text: `CASE WHEN JSON_TYPE(${found}) = 'STRING' THEN JSON_UNQUOTE(${found}) END`,
    type: {
      name: '',
      family: undefined,
      spellingFamily: undefined,
      domain: domainOf('text', Infinity),
      accepts: (value) => typeof value === 'string',
    },
  };
}
