import type { Record as Row } from 'neo4j-driver';
import {
  BeringError,
  badInput,
  predicateKey,
  predicateOf,
  type Atom,
  type Predicate,
  type Term,
} from '../../../logic/index.js';
import { NEW_ROW, type CommitMarker, type RowFootprint, type RowTransaction } from '../../../store/index.js';
import type { OpenTransaction } from '../connection.js';
import { fromCypher } from '../views/values.js';
import { CypherText } from './cypher-text.js';
import { labelsIn, unquoted, type GraphView, type GraphViews, type Position } from './graph-views.js';

export interface GraphContext {
  readonly store: string;
  readonly views: GraphViews;
  predicates(): readonly Predicate[];
  mark(transaction: OpenTransaction, marker: CommitMarker): Promise<void>;
  onClose(): void;
}

/** Cypher has no statement for a lock, but a write takes one. */
export function locking(variable: string): string {
  return `SET ${variable}.bering_lock = true REMOVE ${variable}.bering_lock`;
}

/** Turns changes of the views' atoms into changes of the user's nodes and relationships. */
export class GraphTransaction implements RowTransaction {
  readonly isExclusive: boolean = false;
  private readonly terms: Set<Term> = new Set();
  /** The labels of the nodes that were created and deleted, the properties that were set, and the types of relationships. */
  private readonly created: Set<string> = new Set();
  private readonly deleted: Set<string> = new Set();
  private readonly properties: Set<string> = new Set();
  private readonly types: Set<string> = new Set();

  constructor(
    private readonly transaction: OpenTransaction,
    private readonly context: GraphContext,
  ) {}

  async lock(type: Predicate, subject: Term): Promise<boolean> {
    const [id] = this.context.views.viewOf(type).positions;
    const rows = await this.run((text) => `${text.match('x', id!, subject)} ${locking('x')} RETURN 1`);
    if (rows.length > 1)
      throw badInput(`Several nodes or relationships have the id "${subject}", so it cannot be changed`);
    return rows.length > 0;
  }

  async insert(type: Predicate, subject: Term, atoms: readonly Atom[]): Promise<Term> {
    const { views } = this.context;
    const { pattern, positions } = views.viewOf(type);
    const [id] = positions as [Position];
    const { element } = id;
    if (!/^(?::[^|]+)$/.test(element.labels) || (pattern.length > 1 && !element.isRelationship))
      views.refuse(type, 'it does not say which labels a new node has');
    if (subject !== NEW_ROW && id.properties.includes(undefined))
      throw badInput('Neo4j makes the ids of this type. Leave "id" out.');
    const own = atoms.filter(({ terms }) => terms[0] === subject && terms[1] !== subject);
    const isOf = (atom: Atom, index: number): boolean => {
      const {
        positions: [owner, value],
        pattern: elements,
      } = views.viewOf(predicateOf(atom));
      return (
        owner!.element.isRelationship === element.isRelationship &&
        value!.element === (index < 0 ? owner!.element : elements[index])
      );
    };
    const values = own.filter((atom) => isOf(atom, -1));
    const ends = element.isRelationship ? [0, 2].map((index) => own.find((atom) => isOf(atom, index))) : [];
    if (ends.includes(undefined)) throw badInput('A new relationship needs both of its ends');
    const [row] = await this.run((text) => {
      const matches = ends.map((atom, i) => text.match('ab'[i]!, this.valueOf(atom!), atom!.terms[1]!));
      const given =
        subject === NEW_ROW ? [] : text.values(id, subject).map((value, i) => `x.${id.properties[i]} = ${value}`);
      const settings = [...given, ...this.settings(text, values, [])];
      const key = id.properties.map(
        (property, i) => `${property === undefined ? 'elementId(x)' : `x.${property}`} AS k${i}`,
      );
      return `${matches.join(' ')} CREATE ${element.isRelationship ? `(a)-[x${element.labels}]->(b)` : `(x${element.labels})`}
        ${settings.length ? `SET ${settings.join(', ')}` : ''} RETURN ${key.join(', ')}`;
    });
    const key = [...(row ?? this.gone(ends[0]!.terms[1]!)).values()].map(fromCypher);
    if (key.some((value) => value === null || value === undefined))
      throw badInput(`A new member of ${type.name} needs an id`);
    const member = id.template.render(key as never);
    if (!id.properties.includes(undefined)) await this.lock(type, member);
    for (const label of labelsIn(element)) (element.isRelationship ? this.types : this.created).add(label);
    for (const key of id.properties) if (key) this.properties.add(unquoted(key));
    this.terms.add(member);
    const later = atoms.filter((atom) => !values.includes(atom) && !ends.includes(atom));
    await this.update(
      later.map((atom) => ({ ...atom, terms: atom.terms.map((term) => (term === subject ? member : term)) })),
      [],
    );
    return member;
  }

  async update(add: readonly Atom[], remove: readonly Atom[]): Promise<void> {
    const bySubject = new Map<Term, { add: Atom[]; remove: Atom[] }>();
    for (const [atoms, action] of [[remove, 'remove'] as const, [add, 'add'] as const]) {
      for (const atom of atoms) {
        const view = this.context.views.viewOf(predicateOf(atom));
        const [subject] = atom.terms as [Term];
        if (view.positions[0]!.element !== view.positions[1]!.element) await this.relate(view, atom, action === 'add');
        else
          (bySubject.get(subject) ?? bySubject.set(subject, { add: [], remove: [] }).get(subject)!)[action].push(atom);
      }
    }
    for (const [subject, edits] of bySubject) {
      const [owner] = this.context.views.viewOf(predicateOf(edits.add[0] ?? edits.remove[0]!)).positions;
      const rows = await this.run(
        (text) =>
          `${text.match('x', owner!, subject)} SET ${this.settings(text, edits.add, edits.remove).join(', ')} RETURN 1`,
      );
      if (!rows.length) this.gone(subject);
      this.terms.add(subject);
    }
  }

  async delete(type: Predicate, subject: Term): Promise<void> {
    const [id] = this.context.views.viewOf(type).positions as [Position];
    const what = id.element.isRelationship ? '[] AS labels, [type(x)]' : 'labels(x) AS labels, [(x)-[r]-() | type(r)]';
    const [row] = await this.run(
      (text) => `${text.match('x', id, subject)} WITH x, ${what} AS types DETACH DELETE x RETURN labels, types`,
    );
    const [labels, types] = [...(row ?? this.gone(subject)).values()] as [string[], string[]];
    for (const label of labels) this.deleted.add(label);
    for (const name of types) this.types.add(name);
    this.terms.add(subject);
  }

  async footprint(): Promise<RowFootprint> {
    const { types, context } = this;
    const [predicates, opaque]: [Predicate[], Predicate[]] = [[], []];
    for (const predicate of this.terms.size ? context.predicates() : []) {
      const view = context.views.all.get(predicateKey(predicate));
      // A relationship is read both as a pair of nodes and under an id of its own, and only one of those is at hand.
      const isOpaque = !view || (view.pattern.length > 1 && labelsIn(view.pattern[1]!).some((type) => types.has(type)));
      const isChanged = view && this.mayHaveChanged(view);
      if (isOpaque) opaque.push(predicate);
      if (isOpaque || isChanged) predicates.push(predicate);
    }
    return { predicates, terms: [...this.terms], opaque };
  }

  mark(marker: CommitMarker): Promise<void> {
    return this.context.mark(this.transaction, marker);
  }

  commit(): Promise<void> {
    return this.transaction.commit();
  }

  close(): Promise<void> {
    this.context.onClose();
    return this.transaction.close();
  }

  private mayHaveChanged({ pattern, positions }: GraphView): boolean {
    const labels = labelsIn(pattern[0]!);
    const isAmong = (nodes: ReadonlySet<string>): boolean =>
      pattern.length === 1 && nodes.size > 0 && (!labels.length || labels.some((label) => nodes.has(label)));
    const keys = positions.flatMap(({ properties }) => properties.flatMap((key) => key ?? []));
    const readsNoValue = positions.slice(1).every(({ properties }) => properties.includes(undefined));
    return (
      keys.some((key) => this.properties.has(unquoted(key))) ||
      isAmong(this.deleted) ||
      (readsNoValue && isAmong(this.created))
    );
  }

  private async relate({ predicate, pattern, positions }: GraphView, { terms }: Atom, isAdded: boolean): Promise<void> {
    const ends = [0, 2].map((index) => positions.findIndex(({ element }) => element === pattern[index]));
    if (ends.includes(-1))
      this.context.views.refuse(predicate, 'a relationship cannot move. Delete it and create another.');
    const type = pattern[1]!;
    const rows = await this.run((text) => {
      const matches = ends.map((end, i) => text.match('ab'[i]!, positions[end]!, terms[end]!)).join(' ');
      return `${matches} ${isAdded ? `MERGE (a)-[${type.labels}]->(b)` : `MATCH (a)-[r${type.labels}]->(b) DELETE r`} RETURN 1`;
    });
    if (isAdded && !rows.length) this.gone(terms.join('" or "'));
    this.types.add(labelsIn(type)[0]!);
    for (const term of terms) this.terms.add(term);
  }

  /** The items of a SET on `x`. */
  private settings(text: CypherText, add: readonly Atom[], remove: readonly Atom[]): string[] {
    const settings = new Map<string, string>();
    const lists = new Map<string, { add: string[]; remove: string[] }>();
    for (const [atoms, action] of [[remove, 'remove'] as const, [add, 'add'] as const]) {
      for (const atom of atoms) {
        const [id, position] = this.context.views.viewOf(predicateOf(atom)).positions as [Position, Position];
        const values = action === 'add' || position.isItem ? text.values(position, atom.terms[1]!) : [];
        position.properties.forEach((key, i) => {
          const isInId = key === undefined || (id.properties.includes(key) && action === 'remove');
          if (isInId)
            throw badInput(`${key ?? 'The element id'} is part of the id of "${atom.terms[0]}", and cannot be changed`);
          this.properties.add(unquoted(key));
          if (!position.isItem)
            settings.set(key, action === 'add' ? keepingFloat(`x.${key}`, values[i]!, atom.terms[1]!) : 'null');
          else (lists.get(key) ?? lists.set(key, { add: [], remove: [] }).get(key)!)[action].push(values[i]!);
        });
      }
    }
    for (const [key, items] of lists) {
      const old = `coalesce(x.${key}, [])`;
      settings.set(
        key,
        `[e IN ${old} WHERE NOT e IN [${items.remove.join(', ')}]] + [e IN [${items.add.join(', ')}] WHERE NOT e IN ${old}]`,
      );
    }
    return [...settings].map(([key, value]) => `x.${key} = ${value}`);
  }

  private valueOf(atom: Atom): Position {
    return this.context.views.viewOf(predicateOf(atom)).positions[1]!;
  }

  private async run(write: (text: CypherText) => string): Promise<Row[]> {
    const text = new CypherText();
    return (await this.transaction.run(text.statement(write(text)))).records;
  }

  private gone(subject: Term): never {
    const { store } = this.context;
    throw new BeringError('CONFLICT', `Nothing was changed: store "${store}" no longer has "${subject}"`, { store });
  }
}

/** A term does not tell 2 from 2.0, so a property that holds a float goes on holding one. */
function keepingFloat(property: string, value: string, term: Term): string {
  if (!/^-?\d+$/.test(term)) return value;
  return `CASE WHEN ${property} = toFloatOrNull(${property}) AND toStringOrNull(${property}) CONTAINS '.' THEN toFloat(${value}) ELSE ${value} END`;
}
