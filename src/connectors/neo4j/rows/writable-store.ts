import type { CatalogEntry, StoreOptions } from '../../../store/index.js';
import type { Connection } from '../connection.js';
import { Neo4jStore } from '../neo4j-store.js';
import { GraphWriter } from './graph-writer.js';

/** A store whose config lets typed mutations change the nodes and relationships behind its views. */
export class WritableNeo4jStore extends Neo4jStore {
  readonly rows: GraphWriter;

  constructor(connection: Connection, options: StoreOptions) {
    const views = (): CatalogEntry[] => this.holdings().filter(({ source }) => source === 'view');
    const rows = new GraphWriter(connection, options, views);
    super(rows.viewConnection, options);
    this.rows = rows;
  }
}
