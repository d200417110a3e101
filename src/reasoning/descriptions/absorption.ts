import { ANYTHING, complement, typing, type Description, type Inclusion } from '../../logic/description.js';

/**
 * The inclusion as equivalent ones whose specific side is a class, or else `anything`.
 * The first kind is used only where that class turns up; the second puts a choice on every node.
 */
export function absorb({ specific, general }: Inclusion): Inclusion[] {
  switch (specific.kind) {
    case 'class':
      return [{ specific, general }];
    case 'or':
      return specific.parts.flatMap((part) => absorb({ specific: part, general }));
    case 'inverse':
      return absorb({ specific: specific.of, general: typing([specific.attribute], general) });
    case 'typing': {
      if (!isAnchored(specific.of)) break;
      const offending: Description = { kind: 'inverse', attribute: specific.attribute, of: complement(general) };
      return absorb({ specific: specific.of, general: complement(offending) });
    }
    case 'and': {
      if (specific.parts.length === 0) return [{ specific, general }];
      const anchor = specific.parts.find((part) => part.kind === 'class') ?? specific.parts.find(isAnchored);
      if (!anchor) break;
      const escapes = specific.parts.filter((part) => part !== anchor).map(complement);
      return absorb({ specific: anchor, general: { kind: 'or', parts: [...escapes, general] } });
    }
  }
  return [{ specific: ANYTHING, general: { kind: 'or', parts: [complement(specific), general] } }];
}

/** Whether a thing fits the description only if it, or a neighbour, is in some class. */
function isAnchored(description: Description): boolean {
  switch (description.kind) {
    case 'class':
      return true;
    case 'and':
      return description.parts.some(isAnchored);
    case 'or':
      return description.parts.every(isAnchored);
    case 'typing':
    case 'inverse':
      return isAnchored(description.of);
    default:
      return false;
  }
}
