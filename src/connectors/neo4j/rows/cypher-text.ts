import { XSD, badInput, isLiteral, isNumber, literalOf, type Term } from '../../../logic/index.js';
import { isTyped, valuesOf, type SourceValue } from '../../../store/view/source-value.js';
import type { Statement } from '../connection.js';
import type { Position } from './graph-views.js';

const ZONED = /(?:Z|[+-]\d\d:\d\d)$/;
/** The JSON text that a point is read as, in any order of its keys. */
const POINT = /^(?=.*"srid":)\{(?:"(?:srid|[xyz])":-?\d+(?:\.\d+)?(?:e[+-]?\d+)?(?:,(?!\})|\}$)){3,4}$/;

/** One statement while it is written. Users' values go into its parameters. */
export class CypherText {
  private readonly parameters: Record<string, unknown> = {};

  statement(text: string): Statement {
    return { text, parameters: this.parameters };
  }

  /** A clause that binds the variable to the node or the relationship that the position reads as the term. */
  match(variable: string, { template, element, properties }: Position, term: Term): string {
    const pattern = element.isRelationship ? `()-[${variable}${element.labels}]->()` : `(${variable}${element.labels})`;
    const candidates = template.candidates(term) ?? [];
    const tests = properties.map((property, i) => {
      const values = candidates.map((row) => row[i]!);
      if (property !== undefined)
        return `${variable}.${property} IN [${values.map((value) => this.value(value)).join(', ')}]`;
      return `elementId(${variable}) = ${this.value(values.find((value) => typeof value === 'string') ?? '')}`;
    });
    return `MATCH ${pattern} WHERE ${tests.join(' AND ')}`;
  }

  /** An expression for each property, such that the position reads the term. */
  values({ template, properties }: Position, term: Term): string[] {
    const natural = properties.length === 1 && isLiteral(term) ? valuesOf(term).map((value) => [value]) : [];
    const numbersFirst = (template.candidates(term) ?? []).sort((a, b) => textsIn(a) - textsIn(b));
    const values = [...natural, ...numbersFirst].find((row) => template.render(row) === term) ?? natural[0];
    if (!values) throw badInput(`${term} does not fit the pattern by which ${properties.join(' and ')} is read`);
    return values.map((value) => this.value(value));
  }

  private value(value: SourceValue): string {
    if (value instanceof Uint8Array) return this.parameter(new Int8Array(value));
    if (typeof value === 'string' && POINT.test(value)) return `point(${this.parameter(pointIn(value))})`;
    if (!isTyped(value)) return this.parameter(value);
    if (isNumber(value.term)) throw badInput(`Neo4j has no number that is exactly ${value.term}`);
    const { lexical, datatype } = literalOf(value.term);
    const local = ZONED.test(lexical) ? '' : 'local';
    const reader = { date: 'date', dateTime: `${local}datetime`, time: `${local}time`, duration: 'duration' }[
      datatype.replace(XSD, '')
    ];
    return reader ? `${reader}(${this.parameter(lexical)})` : this.parameter(lexical);
  }

  private parameter(value: unknown): string {
    const name = `p${Object.keys(this.parameters).length}`;
    this.parameters[name] = value;
    return `$${name}`;
  }
}

function pointIn(text: string): object {
  const { srid, ...coordinates } = JSON.parse(text) as Record<string, number>;
  return { srid: BigInt(srid!), ...coordinates };
}

function textsIn(values: readonly SourceValue[]): number {
  return values.filter((value) => typeof value !== 'bigint').length;
}
