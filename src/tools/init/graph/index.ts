import {
  shown,
  type Connection,
  type GraphIntrospection,
  type Inquiry,
  type Property,
} from '../../../store/introspection/index.js';
import { columnReference } from '../../../store/view/index.js';
import * as declare from '../dependencies.js';
import type { Field, GeneratedTable, GeneratedView, Mapping, ObjectType, StatementGroup, Survey } from '../mapping.js';
import { commonFields, mixedType } from '../mixed-type.js';
import { fieldNames, valueFieldWishes, type NamePool } from '../names.js';
import { takeSamples, type Sampled } from '../samples.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural } from '../words.js';

interface Draft extends Sampled {
  readonly fields: NamePool;
  readonly table: GeneratedTable;
}

/** The column that holds the id of a node or a relationship. */
const ELEMENT_ID = 'elementId';

/**
 * A type for each label, and a list at either end of each relationship. A relationship type that has properties
 * also becomes a type. A node has one id, whichever of its labels it is reached by.
 */
export async function mapGraph(
  source: Source,
  database: GraphIntrospection,
  inquiry: Inquiry,
  survey: Survey,
): Promise<Mapping> {
  const { labels, relationships } = await database.read(inquiry);
  const mapper = new GraphMapper(source.name, database.quote, survey, source.isWritable === true);
  for (const { name, properties } of labels) mapper.addLabel(name, properties);
  for (const { name, connections } of relationships) mapper.addRelationship(name, connections);
  for (const { name, properties, connections } of relationships)
    if (properties.length) mapper.addRelationshipType(name, properties, connections);
  const { types, tables, views, dependencies } = mapper;
  const samples = survey.wantsSamples ? await takeSamples([...mapper.labels.values()], database, inquiry) : [];
  return { source, types, tables, views, dependencies, rules: [], samples };
}

class GraphMapper {
  readonly types: ObjectType[] = [];
  readonly tables: GeneratedTable[] = [];
  readonly views: GeneratedView[] = [];
  readonly dependencies: StatementGroup[] = [];
  readonly labels: Map<string, Draft> = new Map();
  private readonly mixtures: Map<string, ObjectType> = new Map();
  private readonly prefix: string;

  constructor(
    private readonly store: string,
    private readonly quote: (name: string) => string,
    private readonly survey: Survey,
    private readonly isWritable: boolean,
  ) {
    this.prefix = survey.names.idPrefix(store);
  }

  addLabel(label: string, properties: readonly Property[]): void {
    const heading = `Label ${shown(label)} of ${this.store}`;
    const name = this.survey.names.type(heading, label, this.store, 'label');
    this.labels.set(label, this.addType(name, heading, `(x:${this.quote(label)})`, 'node', properties));
  }

  addRelationship(name: string, connections: readonly Connection[]): void {
    const verb = camelCase(name, 'link');
    const heading = `Relationship ${shown(name)} of ${this.store}`;
    const predicate = this.survey.names.predicates.takeFor(heading, verb);
    this.views.push({
      name: predicate,
      query: `MATCH (a)-[:${this.quote(name)}]->(b) RETURN elementId(a) AS source, elementId(b) AS target`,
      terms: [`${this.prefix}:node/{source}`, `${this.prefix}:node/{target}`],
      heading,
    });
    if (!connections.length) this.survey.note(`${shown(name)} joins no two labelled nodes, so it is no field.`);
    for (const { from, to } of connections) {
      const [owner, target] = [this.labels.get(from)!, this.labels.get(to)!];
      const ends = connections.filter((other) => other.from === from);
      const forth = owner.fields.take(...(ends.length === 1 ? [verb] : []), verb + plural(target.type.name));
      owner.type.fields.push({ name: forth, predicate, value: target.type, count: 'many' });
      const back = target.fields.take(`${plural(decapitalise(owner.type.name))}By${capitalise(verb)}`);
      target.type.fields.push({ name: back, predicate, value: owner.type, count: 'many', inverse: true });
      if (ends.length === 1 || to !== ends.at(-1)!.to || ends.some(({ isAlways }) => isAlways)) continue;
      const value = this.mixture(
        ends.map((end) => end.to),
        `${verb} target`,
      );
      owner.type.fields.push({ name: owner.fields.take(verb), predicate, value, count: 'many' });
    }
  }

  addRelationshipType(name: string, properties: readonly Property[], connections: readonly Connection[]): void {
    const from = `(a)-[x:${this.quote(name)}]->(b)`;
    const heading = `Relationship ${shown(name)} of ${this.store}, with its properties`;
    const typeName = this.survey.names.type(heading, `${camelCase(name, 'link')} edge`, this.store, 'link');
    const { type, fields } = this.addType(typeName, heading, from, 'edge', properties);
    for (const [end, node, direction] of [['from', 'a', 'Edges'] as const, ['to', 'b', 'EdgesIn'] as const]) {
      const predicate = this.survey.names.predicates.takeFor(
        `${type.predicate} ${end}`,
        type.predicate + capitalise(end),
      );
      const query = `MATCH ${from} RETURN elementId(x) AS id, elementId(${node}) AS node`;
      this.views.push({ name: predicate, query, terms: [`${this.prefix}:edge/{id}`, `${this.prefix}:node/{node}`] });
      const labels = new Set(connections.map((connection) => connection[end]));
      for (const label of labels) {
        const other = this.labels.get(label)!;
        const field = fields.take(...(labels.size === 1 ? [end] : []), end + other.type.name);
        type.fields.push({ name: field, predicate, value: other.type, count: 'optional' });
        const back = other.fields.take(camelCase(name, 'link') + direction);
        other.type.fields.push({ name: back, predicate, value: type, count: 'many', inverse: true });
      }
    }
  }

  /** `from` binds the node or relationship to `x`. */
  private addType(name: string, heading: string, from: string, sort: string, properties: readonly Property[]): Draft {
    const { predicates } = this.survey.names;
    const predicate = predicates.takeFor(heading, decapitalise(name));
    const type: ObjectType = { name, predicate, description: `${heading}.`, untagged: true, fields: [] };
    const table = { name: predicate, from, id: `${this.prefix}:${sort}/{${ELEMENT_ID}}`, columns: new Map() };
    const [fields, columns] = [fieldNames(), new Map<Field, string>()];
    const lines: string[] = [];
    for (const { name: key, kind, isList, isSometimesList, isUnique, cast = '' } of properties) {
      // A whole list is read as JSON text, which has lost the types that writing it back would need.
      const isByItem = isSometimesList || (isList && this.isWritable);
      const own = fields.take(...valueFieldWishes(key, name));
      const property = predicates.takeFor(`${predicate}.${key}`, predicate + capitalise(own));
      const field: Field = {
        name: own,
        predicate: property,
        value: kind,
        isList: isList && !isByItem,
        count: isByItem ? 'many' : 'optional',
        unique: isUnique,
      };
      const value = `x.${this.quote(key)}`;
      if (isByItem || key === ELEMENT_ID) {
        const query = `MATCH ${from} ${isByItem ? 'UNWIND' : 'WITH x,'} ${value} AS value RETURN elementId(x) AS id, value`;
        this.views.push({ name: property, query, terms: [`${this.prefix}:${sort}/{id}`, `{value}${cast}`] });
      } else {
        table.columns.set(property, columnReference(key) + cast);
        columns.set(field, key);
      }
      type.fields.push(field);
      lines.push(...(isByItem ? [] : [declare.functional(property)]), declare.domain(property, predicate));
    }
    this.types.push(type);
    this.tables.push(table);
    if (lines.length) this.dependencies.push({ heading, lines });
    return { type, fields, table, from, columns };
  }

  /** The nodes with any of the labels, and the properties that all those have. */
  private mixture(labels: readonly string[], role: string): ObjectType {
    const from = `(x:${labels.map(this.quote).join('|')})`;
    if (this.mixtures.has(from)) return this.mixtures.get(from)!;
    const drafts = labels.map((label) => this.labels.get(label)!);
    const type = mixedType(
      drafts.map((draft) => draft.type),
      role,
      this.store,
      this.survey,
    );
    const table = { name: type.predicate, from, id: drafts[0]!.table.id, columns: new Map<string, string>() };
    for (const alike of commonFields(type.members!)) {
      const [template, ...others] = alike.map(({ predicate }, i) => drafts[i]!.table.columns.get(predicate));
      if (!template || others.some((other) => other !== template)) continue;
      const { name } = alike[0]!;
      const predicate = this.survey.names.predicates.takeFor(
        `${type.predicate}.${name}`,
        type.predicate + capitalise(name),
      );
      table.columns.set(predicate, template);
      type.fields.push({ ...alike[0]!, predicate, unique: false });
    }
    this.mixtures.set(from, type);
    this.types.push(type);
    this.tables.push(table);
    return type;
  }
}
