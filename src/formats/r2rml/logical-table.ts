import { mistake, textOf, type MappingGraph, type Node } from './graph.js';

/** How a database spells names. */
export interface Identifiers {
  readonly quote: '"' | '`';
  /** Whether a name in quotes matches only in its own case, and one without stands for its lower case. */
  readonly foldsToLowerCase: boolean;
}

const PART = '"(?:[^"]|"")+"|`(?:[^`]|``)+`|[\\p{L}_][\\p{L}\\p{N}_$]*';
const QUALIFIED = new RegExp(`^(?:${PART})(?:\\.(?:${PART}))*$`, 'u');

/** The rows of a triples map: a table, or a query. */
export class LogicalTable {
  /** A SELECT of all its columns. */
  readonly query: string;
  private readonly table: string | undefined;

  constructor(
    triplesMap: Node,
    graph: MappingGraph,
    private readonly identifiers: Identifiers,
  ) {
    const node = graph.one(triplesMap, 'triples map', 'logicalTable');
    const source = graph.one(node, 'logical table', 'tableName', 'sqlQuery');
    const text = textOf(source).trim();
    if (source.property === 'tableName') {
      if (!QUALIFIED.test(text))
        throw mistake(
          source,
          `${JSON.stringify(text)} is not the name of a table. Put one with blanks or signs in double quotes.`,
        );
      this.table = text
        .match(new RegExp(PART, 'gu'))!
        .map((part) => this.quoted(this.nameOf(part)))
        .join('.');
    }
    this.query = this.table ? `SELECT * FROM ${this.table}` : text.replace(/;(?:\s*--.*)*$/, '');
  }

  /** It as it stands after FROM. The line break ends a comment. */
  get source(): string {
    return this.table ?? `(${this.query}\n)`;
  }

  /** A SELECT that has these columns, and what it calls them. That of a table reads no others, which may be closed to us. */
  select(identifiers: readonly string[]): { query: string; names: string[] } {
    const names = identifiers.map((identifier) => this.nameOf(identifier));
    if (!this.table || !names.length) return { query: this.query, names };
    const distinct = new Map(
      names.map((name) => [this.identifiers.foldsToLowerCase ? name : name.toLowerCase(), name]),
    );
    return {
      query: `SELECT ${[...distinct.values()].map((name) => this.quoted(name)).join(', ')} FROM ${this.table}`,
      names,
    };
  }

  column(identifier: string): string {
    return this.quoted(this.nameOf(identifier));
  }

  private nameOf(identifier: string): string {
    const [, quote, inner] = /^(["`])(.*)\1$/s.exec(identifier) ?? [];
    if (quote) return inner!.replaceAll(quote + quote, quote);
    if (!this.identifiers.foldsToLowerCase) return identifier;
    // Mappings commonly leave out the quotes of a name that their own query has in quotes.
    const query = this.table ? '' : (this.query ?? '');
    const aliases = [...query.matchAll(/\bAS\s+([\p{L}\p{N}_$]+)/giu)].map(([, alias]) => alias!.toLowerCase());
    const folded = identifier.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
    return query.includes(`"${identifier}"`) && !aliases.includes(identifier.toLowerCase()) ? identifier : folded;
  }

  private quoted(name: string): string {
    const { quote } = this.identifiers;
    return quote + name.replaceAll(quote, quote + quote) + quote;
  }
}
