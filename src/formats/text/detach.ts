/** A copy of a piece of a larger text. V8 shares the memory of a substring, so a kept term would pin its whole chunk. */
export function detach(piece: string): string {
  return piece.length < 13 ? piece : ` ${piece}`.slice(1);
}
