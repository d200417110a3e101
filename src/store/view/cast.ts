import {
  FALSE,
  TRUE,
  XSD,
  XSD_STRING,
  canonicalNumeral,
  isLiteral,
  isNumber,
  languageTerm,
  lexicalOf,
  literalOf,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';

/**
 * Reads text as a term. A cast accepts only a short list of spellings for each term, so that a lookup can try them
 * all in an index and find exactly what a scan finds.
 */
export interface Cast {
  /** Undefined for text that is no such spelling. */
  read(text: string): Term | undefined;
  /** At least the texts that `read` turns into the term. */
  spellings(term: Term): string[];
  /** Whether different texts give different terms. */
  readonly lossless: boolean;
}

const MAX_PADDED_DIGITS = 12;
const MAX_PADDED_PLACES = 10;
const NUMERIC_TYPES = /^(?:decimal|double|float)$/;
const INTEGER_TYPES = /^(?:integer|long|int|short|byte|unsigned(?:Long|Int|Short|Byte)|\w+iveInteger)$/;
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?(Z|[+-]\d\d(?::\d\d)?)?)?$/;
const TRUTHS: ReadonlyMap<Term, string[]> = new Map([
  [TRUE, ['true', '1', 'TRUE', 'True', 't']],
  [FALSE, ['false', '0', 'FALSE', 'False', 'f']],
]);

export function languageCast(language: string): Cast {
  return verbatim((text) => languageTerm(text, language));
}

export function datatypeCast(datatype: string): Cast {
  if (datatype === XSD_STRING) return verbatim(textTerm);
  const type = datatype.startsWith(XSD) ? datatype.slice(XSD.length) : '';
  if (INTEGER_TYPES.test(type)) return listed(readInteger, numberSpellings);
  if (NUMERIC_TYPES.test(type)) return listed(canonicalNumeral, numberSpellings);
  if (type === 'boolean') return listed(readBoolean, (term) => TRUTHS.get(term) ?? []);
  if (type === 'date') return listed(readDate, (term) => momentSpellings(lexicalOf(term)));
  if (type === 'dateTime') return listed(readDateTime, (term) => momentSpellings(lexicalOf(term)));
  return listed(
    (text) => typedTerm(text, datatype),
    (term) => [literalOf(term).lexical],
  );
}

function verbatim(read: (text: string) => Term): Cast {
  return { read, spellings: (term) => (isLiteral(term) ? [lexicalOf(term)] : []), lossless: true };
}

function listed(parse: (text: string) => Term | undefined, spell: (literal: Term) => string[]): Cast {
  return {
    read(text: string): Term | undefined {
      const term = parse(text);
      return term === undefined || term === text || spell(term).includes(text) ? term : undefined;
    },
    spellings: (term) => (isLiteral(term) ? spell(term) : []),
    lossless: false,
  };
}

function readInteger(text: string): Term | undefined {
  const numeral = canonicalNumeral(text);
  return numeral?.includes('.') || numeral?.includes('e-') ? undefined : numeral;
}

function readBoolean(text: string): Term | undefined {
  return [TRUE, FALSE].find((truth) => TRUTHS.get(truth)!.includes(text));
}

/** The numeral as it is, with a plus, with zeros in front, and with zeros behind. */
function numberSpellings(numeral: Term): string[] {
  if (!isNumber(numeral)) return [];
  const spellings = [numeral];
  if (numeral.includes('e')) return spellings;
  const [whole = '', fraction = ''] = numeral.split('.');
  if (!numeral.startsWith('-')) spellings.push(`+${numeral}`);
  if (!numeral.startsWith('-') && !fraction)
    for (let digits = whole.length + 1; digits <= MAX_PADDED_DIGITS; digits++)
      spellings.push(whole.padStart(digits, '0'));
  for (let places = fraction.length + 1; places <= MAX_PADDED_PLACES; places++)
    spellings.push(`${whole}.${fraction.padEnd(places, '0')}`);
  return spellings;
}

function readDate(text: string): Term | undefined {
  const day = MOMENT.exec(text)?.[1];
  return day && typedTerm(day, `${XSD}date`);
}

function readDateTime(text: string): Term | undefined {
  const [, day, clock = '00:00', seconds = '00', fraction, zone = ''] = MOMENT.exec(text) ?? [];
  const time = `${clock}:${seconds}${fraction ? `.${fraction}` : ''}${zone.length === 3 ? `${zone}:00` : zone}`;
  return day && typedTerm(`${day}T${time}`, `${XSD}dateTime`);
}

/** The ways in which ISO 8601 and SQL write a moment. A day is its midnight. */
function momentSpellings(lexical: string): string[] {
  const [, day, clock = '00:00', seconds = '00', fraction = '', zone = ''] = MOMENT.exec(lexical) ?? [];
  if (!day) return [];
  const fractions = [fraction, ...[3, 6, 7, 9].map((places) => fraction.padEnd(places, '0'))];
  const times = [...new Set(fractions)].map((digits) => `${clock}:${seconds}${digits && `.${digits}`}`);
  if (seconds === '00' && !fraction) times.push(clock);
  const zones = zone === 'Z' ? ['Z', '+00:00', '+00'] : zone.endsWith(':00') ? [zone, zone.slice(0, 3)] : [zone];
  const spellings = times.flatMap((time) => zones.flatMap((at) => [`${day}T${time}${at}`, `${day} ${time}${at}`]));
  return times.includes('00:00') && !zone ? [day, ...spellings] : spellings;
}
