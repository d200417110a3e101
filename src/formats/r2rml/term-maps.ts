import { iriOf, isLiteral, literalOf, messageOf, type Term } from '../../logic/index.js';
import { columnReference, parsePattern, type TextPattern } from '../../store/view/pattern.js';
import { mistake, nameOf, rr, textOf, type MappingGraph, type Node } from './graph.js';

export type Role = 'subject' | 'predicate' | 'object' | 'graph';

/** How a row gives one term. */
export interface TermMap {
  readonly node: Node;
  readonly constant?: Term;
  /** SQL identifiers, as the mapping spells them. */
  readonly columns: readonly string[];
  /** It as a view's template, given what the view's query calls each of those columns. */
  template(names: readonly string[]): string;
}

const TERM_TYPES: Readonly<Record<Role, readonly string[]>> = {
  subject: ['IRI', 'BlankNode'],
  predicate: ['IRI'],
  object: ['IRI', 'BlankNode', 'Literal'],
  graph: ['IRI'],
};
/** BCP 47 has registered no first part of over three letters. */
const LANGUAGE_TAG = /^(?:[a-z]{2,3}|[ix](?=-))(?:-[a-z\d]{1,8})*$/i;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;

export function constantMap(node: Node, role: Role): TermMap {
  const constant = role === 'object' && isLiteral(node.term) ? node.term : nameOf(node);
  if (!isLiteral(constant)) return { node, constant, columns: [], template: () => `<${escaped(iriOf(constant))}>` };
  const { lexical, datatype, language } = literalOf(constant);
  return {
    node,
    constant,
    columns: [],
    template: () => `"${escaped(lexical)}"${language ? `@${language}` : `^^<${escaped(datatype)}>`}`,
  };
}

/** Reads term maps. `scope` keeps their blank nodes apart from those of other databases. */
export class TermMaps {
  constructor(
    private readonly graph: MappingGraph,
    private readonly scope: string,
  ) {}

  /** Those that a node gives for a role, in full or by the shortcut for a constant. */
  of(owner: Node, role: Role): TermMap[] {
    const { graph } = this;
    return [
      ...graph.all(owner, role).map((node) => constantMap(node, role)),
      ...graph.all(owner, `${role}Map`).map((node) => this.read(node, role)),
    ];
  }

  read(node: Node, role: Role): TermMap {
    const { graph } = this;
    const source = graph.one(node, `${role} map`, 'constant', 'column', 'template');
    const tag = graph.optional(node, 'language', 'datatype');
    const stated = graph.optional(node, 'termType');
    const isLiteralByDefault = role === 'object' && (source.property === 'column' || tag !== undefined);
    const type = stated
      ? TERM_TYPES[role].find((each) => rr(each) === stated.term)
      : isLiteralByDefault
        ? 'Literal'
        : 'IRI';
    if (!type)
      throw mistake(
        stated!,
        `The term type of a ${role} must be ${TERM_TYPES[role].map((each) => `rr:${each}`).join(' or ')}.`,
      );
    if (tag && type !== 'Literal') throw mistake(tag, `Only a literal can have rr:${tag.property}.`);
    if (tag?.property === 'language' && !LANGUAGE_TAG.test(textOf(tag)))
      throw mistake(tag, `"${textOf(tag)}" is not a language tag, as "en" and "pt-BR" are.`);
    if (source.property === 'constant' && !tag) return constantMap(source, role);

    const isColumn = source.property === 'column';
    const { pieces, columns } = isColumn ? { pieces: ['', ''], columns: [textOf(source)] } : patternOf(source);
    const suffix = !tag ? '' : tag.property === 'language' ? `@${textOf(tag)}` : `^^<${escaped(iriOf(nameOf(tag)))}>`;
    const base = type === 'IRI' && !isColumn ? this.baseFor(pieces, source) : '';
    const template = (names: readonly string[]): string => {
      const text = pieces.map((piece, i) => (i ? columnReference(names[i - 1]!) : '') + escaped(piece)).join('');
      if (type === 'Literal') return (isColumn ? text : `"${text}"`) + suffix;
      if (type === 'BlankNode') return `_:${escaped(this.scope)}_${text}`;
      return isColumn ? `iri(${text}${graph.base ? `, <${escaped(graph.base)}>` : ''})` : `<${escaped(base)}${text}>`;
    };
    return { node: source, columns, template };
  }

  /** A value is percent-encoded, so only the template's own text can make an IRI absolute. */
  private baseFor(pieces: readonly string[], source: Node): string {
    if (SCHEME.test(pieces.join('a'))) return '';
    if (this.graph.base) return this.graph.base;
    throw mistake(
      source,
      'This template gives relative IRIs, and the file has no @base. For a column that holds whole IRIs, use rr:column.',
    );
  }
}

function patternOf(source: Node & { readonly property: string }): TextPattern {
  const text = textOf(source);
  if (source.property === 'constant') return { pieces: [text], columns: [] };
  try {
    return parsePattern(text);
  } catch (error) {
    throw mistake(source, `This is no template: ${messageOf(error)}.`);
  }
}

function escaped(text: string): string {
  return text.replace(/[\\{}]/g, '\\$&');
}
