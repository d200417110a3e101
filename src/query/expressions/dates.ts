import {
  XSD,
  canonicalNumeral,
  instantOf,
  isLiteral,
  lexicalOf,
  literalOf,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';

const ZONE = /(?:Z|([+-])(\d\d):(\d\d))$/;
/** No time zone is further from UTC. */
const WIDEST_ZONE_MS = 14 * 3_600_000;

function isDated(term: Term): boolean {
  return isLiteral(term) && literalOf(term).datatype.startsWith(`${XSD}date`);
}

/** A function that reads one field of a date or date-time: 1 is the year, 6 the seconds. */
export function dateField(field: number): (term: Term) => Term | null {
  return (term: Term): Term | null => {
    if (!isDated(term)) return null;
    const digits = /^(-?\d+)-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):([\d.]+))?/.exec(lexicalOf(term))?.[field];
    return digits === undefined ? null : (canonicalNumeral(digits) ?? null);
  };
}

export function zoneText(term: Term): Term | null {
  return isDated(term) ? textTerm(ZONE.exec(lexicalOf(term))?.[0] ?? '') : null;
}

export function zoneOffset(term: Term): Term | null {
  const zone = isDated(term) ? ZONE.exec(lexicalOf(term)) : null;
  return zone && typedTerm(`${zone[1] === '-' ? '-' : ''}PT${zone[2] ?? 0}H${zone[3] ?? 0}M`, `${XSD}dayTimeDuration`);
}

/** Of two values of one datatype. A date without a zone has no order against one with a zone on about the same day. */
export function areDatesComparable(a: Term, b: Term): boolean {
  const [x, y] = [lexicalOf(a), lexicalOf(b)];
  if (x.includes('T') || ZONE.test(x) === ZONE.test(y)) return true;
  return Math.abs(instantOf(x)! - instantOf(y)!) > WIDEST_ZONE_MS;
}
