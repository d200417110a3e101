import type { Federation, StoreHandle } from '../../federation/index.js';
import { iriOf, isLiteral, isName, predicateKey, type Predicate, type Term } from '../../logic/index.js';
import type { StoreOptions } from '../../store/index.js';
import { parseTemplate } from '../../store/view/index.js';

/** What all terms of a column have in common: they are literals, or names whose IRIs start alike, or anything. */
export type Shape = 'literal' | { readonly start: string } | 'any';

/** The shapes of the columns that only views fill. It is the same object for as long as no predicate changes hands. */
export type ColumnShapes = ReadonlyMap<string, readonly (readonly Shape[])[]>;

/** Tells from the views' templates which columns can never hold the same term. */
export class ViewShapes {
  private known: { catalogs: readonly unknown[]; signature: string; shapes: ColumnShapes } | undefined;

  constructor(private readonly stores: readonly Pick<StoreOptions, 'name' | 'views' | 'prefixes'>[]) {}

  now({ handles }: Federation): ColumnShapes {
    const { known } = this;
    if (known && handles.every(({ catalog }, i) => catalog === known.catalogs[i])) return known.shapes;
    const owned = new Map<string, { handle: StoreHandle; predicate: Predicate }[]>();
    const mixed = new Set<string>();
    for (const handle of handles) {
      for (const entry of [...(handle.catalog?.values() ?? []), ...handle.store.holdings()])
        if (entry.source !== 'view') mixed.add(predicateKey(entry));
      for (const [key, predicate] of handle.catalog ?? [])
        owned.set(key, [...(owned.get(key) ?? []), { handle, predicate }]);
    }
    const views = [...owned].filter(([key]) => !mixed.has(key));
    const signature = JSON.stringify(views.map(([key, owners]) => [key, owners.map(({ handle }) => handle.name)]));
    const shapes =
      signature === known?.signature
        ? known.shapes
        : new Map(
            views.map(([key, owners]) => [key, owners.flatMap((one) => this.shapesIn(one.handle, one.predicate))]),
          );
    this.known = { catalogs: handles.map(({ catalog }) => catalog), signature, shapes };
    return shapes;
  }

  private shapesIn({ name: store }: StoreHandle, { name, arity }: Predicate): Shape[][] {
    const options = this.stores.find((other) => other.name === store);
    const views = options?.views.filter((view) => view.name === name && (view.terms?.length ?? arity) === arity) ?? [];
    if (!views.length) return [new Array<Shape>(arity).fill('any')];
    return views.map(
      ({ terms }) => terms?.map((text) => shapeOf(text, options!.prefixes)) ?? new Array<Shape>(arity).fill('literal'),
    );
  }
}

/** A column's shape in each of its views. */
export function shapesAt(shapes: ColumnShapes, predicate: Predicate, position: number): Shape[] {
  return shapes.get(predicateKey(predicate))?.map((columns) => columns[position]!) ?? ['any'];
}

export function overlap(a: Shape, b: Shape): boolean {
  if (a === 'any' || b === 'any') return true;
  if (a === 'literal' || b === 'literal') return a === b;
  return a.start.startsWith(b.start) || b.start.startsWith(a.start);
}

export function fits(term: Term, shape: Shape): boolean {
  if (shape === 'any') return true;
  return shape === 'literal' ? isLiteral(term) : isName(term) && iriOf(term).startsWith(shape.start);
}

/** Two rows that differ in every column show the template's fixed start. */
function shapeOf(text: string, prefixes: StoreOptions['prefixes']): Shape {
  const template = parseTemplate(text, prefixes);
  const [a, b] = ['a', 'b'].map((value) => template.render(template.columns.map(() => value))) as [Term, Term];
  if (isLiteral(a) && isLiteral(b)) return 'literal';
  if (!isName(a) || !isName(b)) return 'any';
  const [one, other] = [iriOf(a), iriOf(b)];
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return { start: one.slice(0, length) };
}
