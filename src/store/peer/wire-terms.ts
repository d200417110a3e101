import {
  badInput,
  canonicalNumeral,
  iriOf,
  isNumber,
  kindOf,
  languageTerm,
  literalOf,
  nameTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';
import type { GatewayId } from './identity.js';

const QUALIFIED = /^_:g[\da-f]{16}-\w[\w-]*$/;
/** Names and texts that need no escape, as most do. */
const SIMPLE = /^(?:<[\w.~/#%-]*:[\w.~:/#%-]*>|"[ !#-[\]-~]*")$/;

/**
 * Terms as they travel between gateways. An unknown carries the id of the gateway that it first entered, so those of
 * different gateways stay apart, and one that arrives by two ways, or comes home, is still the same.
 */
export class WireTerms {
  private readonly own: string;

  constructor(id: GatewayId) {
    this.own = `_:g${id}-`;
  }

  send(terms: readonly Term[]): Term[] {
    return terms.map((term) => (term[0] !== '_' || QUALIFIED.test(term) ? term : this.own + term.slice(2)));
  }

  /** Stores trust a term to be canonical, and put it into their queries as it is, so anything else is refused here. */
  receive(terms: readonly unknown[]): Term[] {
    return terms.map((term) => {
      if (typeof term !== 'string' || !(SIMPLE.test(term) || isCanonical(term)))
        throw badInput(`${JSON.stringify(term).slice(0, 100)} is not a term in canonical form`);
      return term.startsWith(this.own) ? `_:${term.slice(this.own.length)}` : term;
    });
  }
}

export function isCanonicalName(term: string): boolean {
  return nameTerm(iriOf(term)) === term;
}

function isCanonical(term: string): boolean {
  const kind = kindOf(term);
  if (kind !== 'literal') return kind === 'name' ? isCanonicalName(term) : QUALIFIED.test(term);
  if (isNumber(term)) return canonicalNumeral(term) === term;
  try {
    const { lexical, datatype, language } = literalOf(term);
    if (language === undefined) return typedTerm(lexical, datatype) === term;
    return /^[a-z][a-z\d-]*$/.test(language) && languageTerm(lexical, language) === term;
  } catch {
    return false;
  }
}
