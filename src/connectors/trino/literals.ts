import { isNumber, literalOf } from '../../logic/index.js';
import { isTyped, type SourceValue } from '../../store/view/index.js';

/** In Trino's text, a backslash is an ordinary character. */
export function textLiteral(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The protocol has no parameters apart from the statement's text, so each value is written into it. */
export function literal(value: SourceValue | null): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return textLiteral(value);
  if (typeof value === 'number') return `DOUBLE '${value}'`;
  // A bare minus after another would start a comment.
  if (typeof value === 'bigint') return value < 0 ? `BIGINT '${value}'` : String(value);
  if (!isTyped(value)) return `X'${Buffer.from(value).toString('hex')}'`;
  return textLiteral(
    isNumber(value.term) ? value.term : literalOf(value.term).lexical.replace(/(?<=\d)T(?=\d\d:)/, ' '),
  );
}
