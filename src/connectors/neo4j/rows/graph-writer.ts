import type { QueryResult, Record as Row } from 'neo4j-driver';
import type { Predicate } from '../../../logic/index.js';
import {
  MAX_BATCH,
  type CommitMarker,
  type Deadline,
  type RowTransaction,
  type RowWriter,
  type StoreOptions,
} from '../../../store/index.js';
import type { Connection, OpenTransaction, Statement } from '../connection.js';
import { missingRights } from '../rights.js';
import { GraphTransaction, locking } from './graph-transaction.js';
import { GraphViews } from './graph-views.js';

/** One node for each journal, with the last change whose nodes and managed atoms were committed together. */
const MARKER = '(m:BeringCommit {journal: $journal})';

/** Changes the nodes and relationships behind the views of one Neo4j database. */
export class GraphWriter implements RowWriter {
  private readonly views: GraphViews;
  private readonly open: Map<Deadline | undefined, OpenTransaction> = new Map();

  /** `predicates` gives the store's views. */
  constructor(
    private readonly connection: Connection,
    private readonly options: StoreOptions,
    private readonly predicates: () => readonly Predicate[],
  ) {
    this.views = new GraphViews(options);
  }

  /** The connection for the views to read from: under the deadline of an open transaction, that transaction. */
  get viewConnection(): Connection {
    const { connection, open } = this;
    async function* whole(transaction: OpenTransaction, statement: Statement): AsyncIterable<Row[]> {
      const { records } = await transaction.run(statement);
      for (let start = 0; start < records.length; start += MAX_BATCH) yield records.slice(start, start + MAX_BATCH);
    }
    const diverted: Pick<Connection, 'read' | 'stream'> = {
      read: (statement, deadline): Promise<QueryResult> =>
        open.get(deadline)?.run(statement) ?? connection.read(statement, deadline),
      stream: (statement, deadline, ...rest): AsyncIterable<Row[]> =>
        open.has(deadline) ? whole(open.get(deadline)!, statement) : connection.stream(statement, deadline, ...rest),
    };
    return new Proxy(connection, {
      get(target, key): unknown {
        const value: unknown = Reflect.get(key in diverted ? diverted : target, key);
        return typeof value === 'function' ? value.bind(target) : value;
      },
    });
  }

  async begin(deadline: Deadline): Promise<RowTransaction> {
    const transaction = await this.connection.begin(deadline);
    this.open.set(deadline, transaction);
    return new GraphTransaction(transaction, {
      ...{ store: this.options.name, views: this.views, predicates: this.predicates },
      mark: (within, marker) => this.mark(within, marker),
      onClose: () => this.open.delete(deadline),
    });
  }

  hasCommitted({ journal, change }: CommitMarker): Promise<boolean> {
    return this.connection.write(async (run) => {
      const { records } = await run({
        text: `MATCH ${MARKER} ${locking('m')} RETURN m.change`,
        parameters: { journal },
      });
      return records.some((record) => record.get(0) === change);
    });
  }

  missingRights(): Promise<string[]> {
    return missingRights(this.connection);
  }

  /** The node is committed beforehand, so that recovery finds something to wait on. */
  private async mark(transaction: OpenTransaction, { journal, change }: CommitMarker): Promise<void> {
    const update = { text: `MATCH ${MARKER} SET m.change = $change RETURN 1`, parameters: { journal, change } };
    if ((await transaction.run(update)).records.length) return;
    await this.connection.write((run) => run({ text: `MERGE ${MARKER}`, parameters: { journal } }));
    await transaction.run(update);
  }
}
