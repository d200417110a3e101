import { badInput, predicateKey, type Predicate } from '../../../logic/index.js';
import type { StoreOptions, ViewDefinition } from '../../../store/index.js';
import { defineView, type Template } from '../../../store/view/index.js';

/** A node or a relationship of a view's pattern. */
export interface Element {
  readonly isRelationship: boolean;
  /** Its labels or its type as written, each after a colon; empty for none. */
  readonly labels: string;
}

/** One position of a view. Each column is a property of the element, as written, or undefined for its element id. */
export interface Position {
  readonly template: Template;
  readonly element: Element;
  readonly properties: readonly (string | undefined)[];
  /** Whether its one column holds each item of a list. */
  readonly isItem: boolean;
}

/** A view whose atoms each stand for a node, a relationship, a property, or one end of a relationship. */
export interface GraphView {
  readonly predicate: Predicate;
  /** A node, or a node, a relationship and a node. */
  readonly pattern: readonly Element[];
  readonly positions: readonly Position[];
}

const NAME = '(?:[\\p{L}_][\\p{L}\\p{N}_]*|`(?:[^`]|``)+`)';
const LABELS = `((?:[:|]${NAME})*)`;
const NODE = `\\(\\s*(${NAME})?${LABELS}\\s*\\)`;
const QUERY = new RegExp(
  `^\\s*MATCH\\s+${NODE}(?:-\\[\\s*(${NAME})?(:${NAME})\\s*\\]->${NODE})?` +
    `(?:\\s+UNWIND\\s+(${NAME})\\.(${NAME})\\s+AS\\s+(${NAME}))?\\s+RETURN\\s+(.*?)\\s*$`,
  'isu',
);
const ITEM = new RegExp(
  `\\s*(elementId\\((${NAME})\\)|(${NAME})(?:\\.(${NAME}))?)(?:\\s+AS\\s+(${NAME}))?\\s*(?:,|$)`,
  'giuy',
);

export function unquoted(name: string): string {
  return name.startsWith('`') ? name.slice(1, -1).replaceAll('``', '`') : name;
}

export function labelsIn({ labels }: Element): string[] {
  return (labels.match(new RegExp(NAME, 'gu')) ?? []).map(unquoted);
}

/** Finds what in the graph stands behind each view. */
export class GraphViews {
  readonly all: ReadonlyMap<string, GraphView>;

  constructor(private readonly options: StoreOptions) {
    const views = options.views.flatMap((definition) => readView(definition, options) ?? []);
    this.all = new Map(views.map((view) => [predicateKey(view.predicate), view]));
  }

  viewOf(predicate: Predicate): GraphView {
    return (
      this.all.get(predicateKey(predicate)) ??
      this.refuse(predicate, 'it is no plain match of one node or one relationship')
    );
  }

  refuse(predicate: Predicate, reason: string): never {
    throw badInput(`View ${predicateKey(predicate)} of store "${this.options.name}" cannot be written: ${reason}`);
  }
}

function readView(definition: ViewDefinition, { name, prefixes }: StoreOptions): GraphView | undefined {
  const match = definition.requires?.length ? null : QUERY.exec(definition.query);
  if (!match) return undefined;
  const [, from, fromLabels = '', link, type, to, toLabels = '', listOwner, list, item, returned = ''] = match;
  const pattern: Element[] = [{ isRelationship: false, labels: fromLabels }];
  if (type) pattern.push({ isRelationship: true, labels: type }, { isRelationship: false, labels: toLabels });
  const items = [...returned.matchAll(ITEM)];
  if (items.map(([text]) => text).join('') !== returned) return undefined;
  const columns = items.map(([, text, ofId, variable, property, alias]) => {
    const isItem = variable !== undefined && variable === item && property === undefined;
    const element = pattern[[from, link, to].indexOf(isItem ? listOwner : (ofId ?? variable))];
    const isPlain = ofId !== undefined || property !== undefined || isItem;
    return {
      name: unquoted(alias ?? text!),
      element: isPlain ? element : undefined,
      property: isItem ? list : property,
      isItem,
    };
  });
  try {
    const { predicate, templates } = defineView(
      name,
      definition,
      columns.map((column) => column.name),
      prefixes,
    );
    const positions = templates.flatMap((template): Position[] => {
      const own = template.columns.map((wanted) => columns.find((column) => column.name === wanted)!);
      const element = own[0]?.element;
      if (!element || own.some((column) => column.element !== element)) return [];
      return [
        {
          template,
          element,
          properties: own.map(({ property }) => property),
          isItem: own.some(({ isItem }) => isItem),
        },
      ];
    });
    return positions.length === templates.length ? { predicate, pattern, positions } : undefined;
  } catch {
    // The view's own queries report what is wrong with it.
    return undefined;
  }
}
