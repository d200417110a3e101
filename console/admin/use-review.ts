import { useState } from 'preact/hooks';
import { capitalLine } from '../api/error.js';
import { useSession } from '../state/session.js';

export interface Review {
  /** What looks like a slip in the text as it stands. */
  readonly doubts: readonly string[];
  /** Whether the text may be sent: it raises no doubt, or its doubts are on the screen already. */
  passes(): Promise<boolean>;
  clear(): void;
}

export function useReview(text: string): Review {
  const { client } = useSession();
  const [last, setLast] = useState<{ text: string; doubts: readonly string[] }>();
  const doubts = last?.text === text ? last.doubts : [];
  async function passes(): Promise<boolean> {
    if (doubts.length) return true;
    const query = 'query ($text: String!) { gateway { review(text: $text) } }';
    const { review } = (await client.request<{ gateway: { review: string[] } }>(query, { text })).gateway;
    setLast({ text, doubts: review.map(capitalLine) });
    return !review.length;
  }
  return { doubts, passes, clear: () => setLast(undefined) };
}
