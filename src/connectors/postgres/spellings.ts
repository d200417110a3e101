import {
  canonicalNumeral,
  isJsonList,
  isText,
  jsonOf,
  lexicalOf,
  textTerm,
  type Json,
  type Term,
} from '../../logic/index.js';
import { naturalTerm, type SourceValue } from '../../store/view/index.js';
import { durationTerm, microsecondsIn, partsOfDuration } from '../sql/index.js';

// How the server prints and reads money, intervals and arrays.

const ARRAY_TOKEN = /[{},]|"[^"\\]*(?:\\.[^"\\]*)*"|[^{},]+/gs;
const INTERVAL = /^(?:([+-]?\d+) years? ?)?(?:([+-]?\d+) mons? ?)?(?:([+-]?\d+) days? ?)?([+-]?[\d:.]+)?$/;

/** Whatever the locale's marks are, all `scale` decimals are printed. */
export function readMoney(text: string, scale: number): Term | undefined {
  return canonicalNumeral(`${/[-(\u2212]/.test(text) ? '-' : ''}${text.replace(/\D/g, '')}e-${scale}`);
}

/** In the default style. Undefined for the infinities. */
export function readInterval(text: string): Term | undefined {
  const [whole, years = '0', months = '0', days = '0', clock = '0:00:00'] = INTERVAL.exec(text) ?? [];
  const microseconds = whole ? microsecondsIn(clock) : undefined;
  if (microseconds === undefined) return undefined;
  return durationTerm(BigInt(years) * 12n + BigInt(months), BigInt(days) * 86_400_000_000n + microseconds);
}

export function spellInterval(term: Term): string | undefined {
  const [months, microseconds] = partsOfDuration(term) ?? [];
  if (months === undefined || microseconds === undefined) return undefined;
  const signed = (amount: bigint): string => (amount < 0n ? String(amount) : `+${amount}`);
  const [days, rest] = [microseconds / 86_400_000_000n, microseconds % 86_400_000_000n];
  return `${signed(months)} mons ${signed(days)} days ${signed(rest)} microseconds`;
}

/** An array as the text of a JSON list. */
export function readArray(text: string, readItem: (text: string) => SourceValue): Term | undefined {
  const body = text.replace(/^(?:\[-?\d+:-?\d+\])+=/, '');
  if (!/^\{.*\}$/s.test(body)) return undefined;
  const json = body.replace(ARRAY_TOKEN, (token) => {
    if (/^[{},]$|^NULL$/.test(token)) return { '{': '[', '}': ']', ',': ',', NULL: 'null' }[token]!;
    const term = naturalTerm(readItem(token.startsWith('"') ? token.slice(1, -1).replace(/\\(.)/gs, '$1') : token));
    return term.startsWith('"') ? JSON.stringify(lexicalOf(term)) : term;
  });
  return textTerm(json);
}

export function spellArray(term: Term): string | undefined {
  const spell = (json: Json): string => {
    if (isJsonList(json)) return `{${json.map(spell).join()}}`;
    if (typeof json !== 'string') return 'NULL';
    return isText(json) ? `"${lexicalOf(json).replace(/["\\]/g, '\\$&')}"` : json;
  };
  const json = jsonOf(term);
  return isJsonList(json) ? spell(json) : undefined;
}
