import type { Term } from './term.js';

/** Attributes, applied from first to last. The empty path leads to the thing itself. */
export type Path = readonly Term[];

/** A set of things in the feature logic DLFDA, where every attribute is a total function. */
export type Description =
  | { readonly kind: 'class'; readonly name: Term }
  | { readonly kind: 'not'; readonly of: Description }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Description[] }
  /** `typing`: its attribute is in `of`. `inverse`: it is the attribute of something in `of`. */
  | { readonly kind: 'typing' | 'inverse'; readonly attribute: Term; readonly of: Description }
  | { readonly kind: 'agreement'; readonly left: Path; readonly right: Path }
  /** Each member of the class `among` that agrees with it on all `paths` agrees with it on `determined`. */
  | { readonly kind: 'key'; readonly among: Term; readonly paths: readonly Path[]; readonly determined: Path };

export interface Inclusion {
  readonly specific: Description;
  readonly general: Description;
}

export type Terminology = readonly Inclusion[];

export const ANYTHING: Description = { kind: 'and', parts: [] };
export const NOTHING: Description = { kind: 'or', parts: [] };

export function complement(description: Description): Description {
  return description.kind === 'not' ? description.of : { kind: 'not', of: description };
}

/** The things from which the path leads into the description. */
export function typing(path: Path, description: Description): Description {
  return path.reduceRight((of, attribute): Description => ({ kind: 'typing', attribute, of }), description);
}

/** The classes that the terminology names, once each, in order of appearance. */
export function classesOf(terminology: Terminology): Term[] {
  return [...new Set(terminology.flatMap(({ specific, general }) => [specific, general].flatMap(namedClasses)))];
}

/** The attributes that the terminology names. */
export function attributesOf(terminology: Terminology): Set<Term> {
  return new Set(terminology.flatMap(({ specific, general }) => [specific, general].flatMap(namedAttributes)));
}

function namedAttributes(description: Description): Term[] {
  switch (description.kind) {
    case 'class':
      return [];
    case 'key':
      return [...description.paths.flat(), ...description.determined];
    case 'agreement':
      return [...description.left, ...description.right];
    case 'and':
    case 'or':
      return description.parts.flatMap(namedAttributes);
    case 'not':
      return namedAttributes(description.of);
    default:
      return [description.attribute, ...namedAttributes(description.of)];
  }
}

function namedClasses(description: Description): Term[] {
  switch (description.kind) {
    case 'class':
      return [description.name];
    case 'key':
      return [description.among];
    case 'agreement':
      return [];
    case 'and':
    case 'or':
      return description.parts.flatMap(namedClasses);
    default:
      return namedClasses(description.of);
  }
}
