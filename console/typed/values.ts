import { ApiError } from '../api/error.js';
import type { Field } from '../api/types.js';
import { inWords } from './fields.js';

const DECIMAL = /^-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

export const EXAMPLES: Readonly<Record<string, string>> = {
  Int: '42',
  KbBigInt: '42',
  Float: '19.99',
  KbDecimal: '19.99',
  KbDate: '2024-01-31',
  KbDateTime: '2024-01-31 09:30',
};

/** What a person typed, as the JSON value of a field. */
export function valueFrom(text: string, field: Field): unknown {
  const typed = text.trim();
  const fitting = (fits: boolean): string => {
    if (fits) return typed;
    const wanted = field.choices?.join(', ') ?? EXAMPLES[field.type] ?? 'true';
    throw new ApiError(`“${text}” does not fit ${inWords(field.name)}. Write it like ${wanted}.`, 'BAD_INPUT');
  };
  if (field.choices) return fitting(field.choices.includes(typed));
  switch (field.type) {
    case 'Int':
      return Number(fitting(/^-?\d+$/.test(typed) && Math.abs(Number(typed)) < 2 ** 31));
    case 'Float':
      return Number(fitting(DECIMAL.test(typed) && Number.isFinite(Number(typed))));
    case 'KbBigInt':
      return fitting(/^-?\d+$/.test(typed));
    case 'KbDecimal':
      return fitting(DECIMAL.test(typed));
    case 'Boolean':
      return fitting(/^(?:true|false)$/.test(typed)) === 'true';
    case 'KbDate':
      return fitting(/^\d{4}-\d\d-\d\d/.test(typed));
    case 'KbDateTime': {
      const [, day, time = '00:00', seconds = ':00', zone = ''] =
        /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/.exec(typed) ?? [];
      fitting(day !== undefined);
      return `${day}T${time}${seconds}${zone}`;
    }
    case 'KbJSON':
      return jsonOr(text);
    default:
      return text;
  }
}

/** A value as text that `valueFrom` reads back. */
export function textOf(value: unknown, field: Field): string {
  const isPlain = typeof value === 'string' && (field.type !== 'KbJSON' || jsonOr(value) === value);
  return isPlain ? value : JSON.stringify(value);
}

function jsonOr(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
