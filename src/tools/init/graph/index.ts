import { badInput } from '../../../logic/index.js';
import * as declare from '../dependencies.js';
import {
  shown,
  type DependencyGroup,
  type GeneratedView,
  type Mapping,
  type ObjectType,
  type Survey,
} from '../mapping.js';
import { fieldNames, valueFieldWishes, type NamePool } from '../names.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural } from '../words.js';
import { readShape, type Connection, type Property } from './shape.js';

interface Draft {
  readonly type: ObjectType;
  readonly fields: NamePool;
}

/**
 * A type for each label, and a list at either end of each relationship. A relationship type that has properties
 * also becomes a type. A node has one id, whichever of its labels it is reached by.
 */
export async function mapGraph(source: Source, survey: Survey): Promise<Mapping> {
  const { labels, relationships } = await readShape(source);
  if (!labels.length) throw badInput(`${source.label} has no nodes with a label.`);
  const mapper = new GraphMapper(source.name, survey);
  for (const { name, properties } of labels) mapper.addLabel(name, properties);
  for (const { name, connections } of relationships) mapper.addRelationship(name, connections);
  for (const { name, properties, connections } of relationships)
    if (properties.length) mapper.addRelationshipType(name, properties, connections);
  return { source, types: mapper.types, views: mapper.views, dependencies: mapper.dependencies };
}

class GraphMapper {
  readonly types: ObjectType[] = [];
  readonly views: GeneratedView[] = [];
  readonly dependencies: DependencyGroup[] = [];
  private readonly labels: Map<string, Draft> = new Map();
  private readonly prefix: string;

  constructor(
    private readonly store: string,
    private readonly survey: Survey,
  ) {
    this.prefix = survey.names.idPrefix(store);
  }

  addLabel(label: string, properties: readonly Property[]): void {
    const heading = `Label ${shown(label)} of ${this.store}`;
    const name = this.survey.names.type(label, this.store, 'label');
    this.labels.set(label, this.addType(name, heading, `MATCH (x:${quote(label)})`, 'node', properties));
  }

  addRelationship(name: string, connections: readonly Connection[]): void {
    const verb = camelCase(name, 'link');
    const predicate = this.survey.names.predicates.take(verb);
    this.views.push({
      name: predicate,
      query: `MATCH (a)-[:${quote(name)}]->(b) RETURN elementId(a) AS source, elementId(b) AS target`,
      terms: [`${this.prefix}:node/{source}`, `${this.prefix}:node/{target}`],
      heading: `Relationship ${shown(name)} of ${this.store}`,
    });
    if (!connections.length) this.survey.note(`${shown(name)} joins no two labelled nodes, so it is no field.`);
    for (const { from, to } of connections) {
      const [owner, target] = [this.labels.get(from)!, this.labels.get(to)!];
      const isOnly = connections.filter((other) => other.from === from).length === 1;
      const forth = owner.fields.take(...(isOnly ? [verb] : []), verb + plural(target.type.name));
      owner.type.fields.push({ name: forth, predicate, value: target.type, count: 'many' });
      const back = target.fields.take(`${plural(decapitalise(owner.type.name))}By${capitalise(verb)}`);
      target.type.fields.push({ name: back, predicate, value: owner.type, count: 'many', inverse: true });
    }
  }

  addRelationshipType(name: string, properties: readonly Property[], connections: readonly Connection[]): void {
    const match = `MATCH (a)-[x:${quote(name)}]->(b)`;
    const heading = `Relationship ${shown(name)} of ${this.store}, with its properties`;
    const typeName = this.survey.names.type(`${camelCase(name, 'link')} edge`, this.store, 'link');
    const { type, fields } = this.addType(typeName, heading, match, 'edge', properties);
    for (const [end, node, direction] of [['from', 'a', 'Edges'] as const, ['to', 'b', 'EdgesIn'] as const]) {
      const predicate = this.survey.names.predicates.take(type.predicate + capitalise(end));
      const query = `${match} RETURN elementId(x) AS id, elementId(${node}) AS node`;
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

  /** `match` binds the node or relationship to `x`. */
  private addType(name: string, heading: string, match: string, sort: string, properties: readonly Property[]): Draft {
    const { predicates } = this.survey.names;
    const predicate = predicates.take(decapitalise(name));
    const type: ObjectType = { name, predicate, description: `${heading}.`, untagged: true, fields: [] };
    const id = `${this.prefix}:${sort}/{id}`;
    const fields = fieldNames();
    const lines: string[] = [];
    this.views.push({ name: predicate, query: `${match} RETURN elementId(x) AS id`, terms: [id], heading });
    for (const { name: key, kind, isList } of properties) {
      const field = fields.take(...valueFieldWishes(key, name));
      const property = predicates.take(predicate + capitalise(field));
      const query = isList
        ? `${match} UNWIND x.${quote(key)} AS value RETURN elementId(x) AS id, value`
        : `${match} RETURN elementId(x) AS id, x.${quote(key)} AS value`;
      this.views.push({ name: property, query, terms: [id, '{value}'] });
      type.fields.push({ name: field, predicate: property, value: kind, count: isList ? 'many' : 'optional' });
      lines.push(...(isList ? [] : [declare.functional(property)]), declare.domain(property, predicate));
    }
    this.types.push(type);
    if (lines.length) this.dependencies.push({ heading, lines });
    return { type, fields };
  }
}

/** Cypher reads `\u0060` as a backtick even between backticks, so a backslash is itself written as an escape. */
function quote(name: string): string {
  return /^[A-Za-z]\w*$/.test(name) ? name : `\`${name.replaceAll('`', '``').replaceAll('\\', '\\u005C')}\``;
}
