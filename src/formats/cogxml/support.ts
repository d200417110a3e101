import {
  badInput,
  bodyOf,
  didYouMean,
  nameTerm,
  type Atom,
  type Place,
  type Statement,
  type Term,
} from '../../logic/index.js';
import { required, type Element, type Omissions } from './element.js';

/** The concept types, the relation types or the markers of a file. Each is named by its label. */
class Names {
  private readonly byId = new Map<string, Term>();
  private readonly all = new Set<Term>();

  constructor(
    private readonly what: string,
    private readonly omissions: Omissions,
  ) {}

  declare(element: Element): Term {
    const { id, label } = element.attributes;
    const name = nameTerm(label || required(element, 'id'));
    if (id !== undefined && this.byId.has(id)) throw badInput(`Two ${this.what}s have the id "${id}".`, element.place);
    if (this.all.has(name))
      this.omissions.note(`the difference between two ${this.what}s of one label, which become one`, element.place);
    this.byId.set(id ?? label!, name);
    this.all.add(name);
    return name;
  }

  get(id: string, place: Place): Term {
    const name = this.byId.get(id);
    if (name !== undefined) return name;
    const advice = this.byId.size
      ? didYouMean(id, [...this.byId.keys()])
      : ' The <support> must stand first, in the same file.';
    throw badInput(`No ${this.what} has the id "${id}".${advice}`, place);
  }

  /** What an element refers to by the attribute `idX` or `labelX`. */
  cited({ attributes, place }: Element, suffix: string): Term | undefined {
    const [id, label] = [attributes[`id${suffix}`], attributes[`label${suffix}`]];
    return id ? this.get(id, place) : label ? nameTerm(label) : undefined;
  }

  require(element: Element, suffix: string): Term {
    return this.cited(element, suffix) ?? this.get(required(element, `id${suffix}`), element.place);
  }
}

/** The vocabulary of conceptual graphs, and the rules that it amounts to. */
export class Support {
  readonly concepts: Names;
  readonly relations: Names;
  readonly markers: Names;
  readonly arities = new Map<Term, number>();

  constructor(private readonly omissions: Omissions) {
    this.concepts = new Names('concept type', omissions);
    this.relations = new Names('relation type', omissions);
    this.markers = new Names('marker', omissions);
  }

  read(support: Element): Statement[] {
    const readers: Record<string, (part: Element) => Statement[]> = {
      conceptTypes: (part) => this.conceptTypes(part),
      relationTypes: (part) => this.relationTypes(part),
      conformity: (part) => this.conformity(part),
      bannedTypes: (part) => this.bannedTypes(part),
      // Editors always write one. It is a <nesting> that would be missed.
      nestingTypes: () => [],
    };
    const parts = this.omissions.childrenOf(support, ...Object.keys(readers));
    return Object.entries(readers).flatMap(([name, read]) => parts.filter((part) => part.name === name).flatMap(read));
  }

  /** The types of a concept or marker: one in an attribute, or a conjunction of <type> elements. */
  typesOf(element: Element): Term[] {
    const listed = this.omissions.childrenOf(element, 'type').map((type) => this.concepts.require(type, ''));
    return [this.concepts.cited(element, 'Type') ?? [], listed].flat();
  }

  private conceptTypes(part: Element): Statement[] {
    const children = this.omissions.childrenOf(part, 'ctype', 'order');
    for (const child of children) if (child.name === 'ctype') this.concepts.declare(child);
    return children.flatMap((child) => (child.name === 'order' ? this.order(child, this.concepts) : []));
  }

  private relationTypes(part: Element): Statement[] {
    const children = this.omissions.childrenOf(part, 'rtype', 'order');
    const signatures = children.flatMap((child) => (child.name === 'rtype' ? this.signature(child) : []));
    return [
      ...signatures,
      ...children.flatMap((child) => (child.name === 'order' ? this.order(child, this.relations) : [])),
    ];
  }

  /** The terms of a relation have the types of its signature. */
  private signature(element: Element): Statement[] {
    const { attributes, place } = element;
    const predicate = this.relations.declare(element);
    const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);
    const types =
      attributes['labelSignature'] && !attributes['idSignature']
        ? words(attributes['labelSignature']).map(nameTerm)
        : words(required(element, 'idSignature')).map((id) => this.concepts.get(id, place));
    if ((this.arities.get(predicate) ?? types.length) !== types.length)
      throw badInput(`Two relation types are called ${predicate}, and differ in their number of arguments.`, place);
    this.arities.set(predicate, types.length);
    const terms = variables(types.length);
    return types.map((type, i) => implication({ predicate, terms }, { predicate: type, terms: [terms[i]!] }, place));
  }

  private order(element: Element, names: Names): Statement {
    const [below, above] = [names.require(element, '1'), names.require(element, '2')];
    const [arity = 1, other = 1] = names === this.relations ? [this.arities.get(below), this.arities.get(above)] : [];
    if (arity !== other)
      throw badInput(
        `${below} has ${arity} arguments, so it cannot lie under ${above}, which has ${other}.`,
        element.place,
      );
    const terms = variables(arity);
    return implication({ predicate: below, terms }, { predicate: above, terms }, element.place);
  }

  private conformity(part: Element): Statement[] {
    const atoms = this.omissions.childrenOf(part, 'marker').flatMap((marker) => {
      const terms = [this.markers.declare(marker)];
      return this.typesOf(marker).map((predicate) => ({ predicate, terms }));
    });
    return atoms.length ? [{ kind: 'facts', atoms, place: part.place }] : [];
  }

  /** Types that nothing has all at once. */
  private bannedTypes(part: Element): Statement[] {
    return this.omissions.childrenOf(part, 'bannedType').flatMap((banned): Statement[] => {
      const atoms = this.typesOf(banned).map((predicate) => ({ predicate, terms: variables(1) }));
      return atoms.length ? [{ kind: 'constraint', body: bodyOf(atoms), place: banned.place }] : [];
    });
  }
}

function variables(count: number): Term[] {
  return Array.from({ length: count }, (_, i) => `X${i + 1}`);
}

function implication(body: Atom, head: Atom, place: Place): Statement {
  return { kind: 'rule', head: [head], equalities: [], body: bodyOf([body]), place };
}
