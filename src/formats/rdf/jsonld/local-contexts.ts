import { DEFAULT_LIMITS, badInput } from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { isTooLong, tooLong } from '../../text/input-limits.js';
import { startOf } from '../../text/lines.js';
import { readText } from '../../text/read-text.js';
import { JsonCursor, type Json } from './json-cursor.js';

/** The config's copies of remote contexts, by `addressKey`. */
export async function readLocalContexts({
  contexts = {},
  limits = DEFAULT_LIMITS,
}: ReadOptions): Promise<Map<string, Json>> {
  const found = new Map<string, Json>();
  for (const [url, { path, file }] of Object.entries(contexts)) {
    let text = '';
    for await (const chunk of readText(path, { file }))
      if (isTooLong((text += chunk), 0, text.length, limits)) throw tooLong('context', limits, startOf(file));
    const document = new JsonCursor(text, startOf(file), true, limits.maxNesting).value(0);
    const context = document instanceof Map ? document.get('@context') : undefined;
    if (context === undefined)
      throw badInput(`This file stands for ${url}, so it must be an object with a "@context".`, startOf(file));
    found.set(addressKey(url), context);
  }
  return found;
}

/** One context is cited with and without TLS and a closing slash, since its server redirects. */
export function addressKey(url: string): string {
  return url.replace(/^https?:\/\/|\/$/g, '');
}
