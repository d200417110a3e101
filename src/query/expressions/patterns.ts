import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';
import { badInput, messageOf } from '../../logic/index.js';

const FLAGS: Readonly<Record<string, number>> = {
  i: RE2JS.CASE_INSENSITIVE,
  s: RE2JS.DOTALL,
  m: RE2JS.MULTILINE,
  x: 0,
  q: 0,
};
const MAX_PATTERN_LENGTH = 10_000;

const compiled: LRUCache<string, RE2JS> = new LRUCache({ max: 200 });

/** RE2 matches in linear time. JavaScript's own engine would let one pattern hold the process for hours. */
export function compilePattern(pattern: string, flags: string): RE2JS {
  const key = `${flags}/${pattern}`;
  let expression = compiled.get(key);
  if (expression) return expression;
  const unknownFlag = [...flags].find((flag) => !(flag in FLAGS));
  if (unknownFlag) throw badInput(`"${unknownFlag}" is not a flag of regular expressions; use i, s, m, x or q`);
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw badInput(`A regular expression may have ${MAX_PATTERN_LENGTH} characters at most`);
  const source = flags.includes('q')
    ? RE2JS.quote(pattern)
    : flags.includes('x')
      ? pattern.replace(/(\[[^\]]*\])|\s/g, '$1')
      : pattern;
  try {
    expression = RE2JS.compile(
      source,
      [...flags].reduce((bits, flag) => bits | FLAGS[flag]!, 0),
    );
  } catch (error) {
    throw badInput(`The regular expression ${JSON.stringify(pattern)} cannot be used: ${messageOf(error)}`);
  }
  compiled.set(key, expression);
  return expression;
}
