import type { Term } from '../../../logic/index.js';
import type { ClassType } from '../schema/model.js';
import { Parents } from './parents.js';

/** The objects at one place in the reply, with a column for each key that the document asks of them. */
export class Level extends Parents {
  readonly columns: Map<string, readonly unknown[]> = new Map();
  /** For each object, the row of a query that has its to-one fields. */
  readonly sources: number[] = [];
  /** Each object as the reply shows it, unless GraphQL has to complete some value. */
  plain: readonly object[] | undefined;

  constructor(readonly type: ClassType) {
    super();
  }

  object(id: Term, weight: number, source: number = 0): TypedObject {
    const row = this.add(id, weight);
    this.sources[row] ??= source;
    return { level: this, row };
  }
}

/** What GraphQL gets for an object. All below it has been read, so its resolvers only pick values. */
export interface TypedObject {
  readonly level: Level;
  readonly row: number;
}
