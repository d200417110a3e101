import { badInput, describePlace, type Place } from '../../logic/index.js';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
  readonly place: Place;
}

export function required({ name, attributes, place }: Element, attribute: string): string {
  const value = attributes[attribute];
  if (value === undefined) throw badInput(`This <${name}> needs the attribute "${attribute}".`, place);
  return value;
}

/** They say how a thing is drawn or worded, and nothing that follows from it. */
const PRESENTATION = ['translation', 'properties', 'property', 'subprop'];
const MOST_KINDS = 50;

/** Notes the elements that have no counterpart in the logic, to report each kind once. */
export class Omissions {
  private readonly kinds = new Map<string, { count: number; readonly place: Place }>();

  /** The children with one of the names. The others are noted, unless there is nothing in them. */
  childrenOf(element: Element, ...names: string[]): Element[] {
    for (const child of element.children) {
      const isEmpty = !child.children.length && !Object.keys(child.attributes).length;
      if (!names.includes(child.name) && !PRESENTATION.includes(child.name) && !isEmpty)
        this.note(`<${child.name}>`, child.place);
    }
    return element.children.filter(({ name }) => names.includes(name));
  }

  note(what: string, place: Place): void {
    const kind = this.kinds.has(what) || this.kinds.size < MOST_KINDS ? what : 'further elements';
    if (!this.kinds.has(kind)) this.kinds.set(kind, { count: 0, place });
    this.kinds.get(kind)!.count++;
  }

  warnings(): string[] {
    return [...this.kinds].map(
      ([what, { count, place }]) =>
        `${describePlace(place)}: Left out: ${what}${count > 1 ? `, here and ${count - 1} more` : ''}.`,
    );
  }
}
