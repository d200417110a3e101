import type { NativeColumn, NativeRelation, NativeView } from '../../../store/view/index.js';
import type { CypherView } from './cypher-view.js';
import { ELEMENT_ID, propertyType } from './domains.js';
import type { Index } from './indexes.js';
import { keywordsIn, nameIn, tokensOf, type Token } from './tokens.js';

/** Stands before each variable of a pattern, for the alias of the read. No Cypher token holds it outside quotes. */
const ALIAS = '\u0001';
/** One node, or one relationship with its two nodes, in tokens: `v` is a name. */
const SIMPLE_PATTERN = /^\(v?(?::v)*\)(?:<?-\[v?:v\]->?\(v?(?::v)*\))?$/;

export function withAlias(text: string, alias: string): string {
  return text.replaceAll(ALIAS, `${alias}_`);
}

/** The matches of a simple pattern. Its columns are expressions, such as `x.name`. */
export class GraphRelation implements NativeRelation {
  keys: (readonly string[])[] = [];
  indexes: (readonly string[])[] = [];
  rows: number = 0;

  constructor(
    /** The pattern, with ALIAS. */
    readonly id: string,
    readonly name: string,
    /** The labels or the type of each variable. */
    private readonly labels: ReadonlyMap<string, readonly string[]>,
    /** The variable that tells one match from another, if there is one. */
    private readonly identity: string | undefined,
  ) {}

  useIndexes(all: readonly Index[], uniform: readonly Index[]): void {
    const usable = [...this.labels].flatMap(([variable, labels]) =>
      all
        .filter(({ label }) => labels.includes(label))
        .map((index) => ({
          isKey: index.isUnique && uniform.includes(index) && variable === this.identity,
          on: index.properties.map((name) => propertyId(variable, name)),
        })),
    );
    this.indexes = [...[...this.labels.keys()].map((variable) => [elementId(variable)]), ...usable.map(({ on }) => on)];
    this.keys = [
      ...(this.identity ? [[elementId(this.identity)]] : []),
      ...usable.flatMap(({ isKey, on }) => (isKey ? [on] : [])),
    ];
  }

  isRequired(column: string): boolean {
    return column.startsWith('elementId(');
  }

  distinct(column: string): number {
    if (this.keys.some((key) => key.length === 1 && key[0] === column)) return Math.max(1, this.rows);
    return Math.max(1, this.isRequired(column) ? this.rows / 4 : Math.sqrt(this.rows));
  }
}

function elementId(variable: string): string {
  return `elementId(${variable})`;
}

function propertyId(variable: string, name: string): string {
  return `${variable}.${name}`;
}

/** The view as a projection of a simple pattern, if it returns nothing but properties and element ids of one. */
export function nativeViewOf(
  { view, branches, estimatedRows }: CypherView,
  relations: Map<string, GraphRelation>,
  uniform: readonly Index[],
): NativeView<GraphRelation> | undefined {
  const [{ matching, items }] = branches as [(typeof branches)[number]];
  if (branches.length > 1 || view.requires.length || !matching || matching.includes(ALIAS)) return undefined;
  const tokens = tokensOf(matching).slice(1);
  const [whereAt = tokens.length] = keywordsIn(tokens, 'WHERE');
  const [pattern, condition] = [tokens.slice(0, whereAt), tokens.slice(whereAt + 1)];
  const isName = ({ text }: Token): boolean => /^[`\p{ID_Start}_]/u.test(text);
  if (!SIMPLE_PATTERN.test(pattern.map((token) => (isName(token) ? 'v' : token.text)).join(''))) return undefined;
  // Anything in brackets of its own could bind variables, or be a further clause.
  if (condition.some(({ text }) => /^(?:[{|]|MATCH|UNWIND)$/i.test(text))) return undefined;

  const openings = [...pattern.keys()].filter((at) => /^[([]$/.test(pattern[at]!.text));
  const names = openings.map((at) => (isName(pattern[at + 1]!) ? nameIn(pattern[at + 1]!) : undefined));
  if (names.some((name, i) => name !== undefined && names.indexOf(name) < i)) return undefined;
  const variableAt = (place: number): string => (openings.length === 1 ? 'n' : 'arb'[place]!);
  const labels = new Map(
    openings.map((at, place) => {
      const inside = pattern.slice(at + 1, at + pattern.slice(at).findIndex(({ text }) => /^[)\]]$/.test(text)));
      return [variableAt(place), inside.filter((_, i) => inside[i - 1]?.text === ':').map(nameIn)] as const;
    }),
  );
  const spelled = (some: readonly Token[], separator: string): string =>
    some
      .map((token, i) => {
        const isVariable = isName(token) && !/^[.:]$/.test(some[i - 1]?.text ?? '') && names.includes(nameIn(token));
        const gap = i && some[i - 1]!.end < token.start ? separator : '';
        return gap + (isVariable ? ALIAS + variableAt(names.indexOf(nameIn(token))) : token.text);
      })
      .join('');
  const id = spelled(pattern, '');
  const identity =
    openings.length === 1
      ? 'n'
      : names[1] === undefined || !pattern.some(({ text }) => /[<>]/.test(text))
        ? undefined
        : 'r';
  if (!relations.has(id)) relations.set(id, new GraphRelation(id, id.replaceAll(ALIAS, ''), labels, identity));
  const relation = relations.get(id)!;
  relation.rows = Math.max(relation.rows, estimatedRows);

  const columns = new Map<string, NativeColumn>();
  for (const name of view.columns) {
    const { expression, property } = items.get(name) ?? {};
    const parts = tokensOf(expression ?? '');
    const isId = parts.length === 4 && /^elementId$/i.test(parts[0]!.text);
    const place = names.indexOf(isId ? nameIn(parts[2]!) : property?.variable);
    if (place < 0 || !(isId || property)) return undefined;
    const variable = variableAt(place);
    const own = labels.get(variable)!;
    const index = uniform.find(
      ({ label, properties }) => variable !== 'r' && own.includes(label) && properties[0] === property?.name,
    );
    const type = isId ? ELEMENT_ID : propertyType(`${index?.label ?? own.join(':')}.${property!.name}`, !!index);
    columns.set(name, {
      id: isId ? elementId(variable) : propertyId(variable, property!.name),
      written: spelled(parts, ''),
      type,
    });
  }
  return { view, relation, columns, condition: condition.length ? spelled(condition, ' ') : undefined };
}
