import { limitExceeded, type BeringError, type Limits, type Place } from '../../logic/index.js';

/** `what` is the unit that the format is read in, such as "statement" or "row". */
export function tooLong(what: string, limits: Limits, place: Place): BeringError {
  const message = `This ${what} is longer than ${limits.maxStatementBytes} bytes, or is never closed`;
  return limitExceeded('limits.maxStatementBytes', message, place);
}

/** Whether a piece of text takes more UTF-8 bytes than a statement may. */
export function isTooLong(text: string, start: number, end: number, { maxStatementBytes }: Limits): boolean {
  return (end - start) * 3 > maxStatementBytes && Buffer.byteLength(text.slice(start, end)) > maxStatementBytes;
}

export function tooDeep(maxNesting: number, place: Place): BeringError {
  return limitExceeded('limits.maxNesting', `This is nested more than ${maxNesting} deep`, place);
}
