import { after } from 'node:test';
import type { Driver } from 'neo4j-driver';
import { connector } from '../../../src/connectors/neo4j/index.js';
import type { Store, StoreOptions } from '../../../src/store/index.js';
import type { Neo4jServer } from '../../../stores/neo4j/server.js';
import { storeOptions } from '../conformance.js';

export type TestedServer = ReturnType<typeof testedServer>;

export function testedServer(server: Neo4jServer, driver: Driver) {
  const stores: Store[] = [];
  after(() => Promise.all(stores.map((store) => store.close())));
  return {
    server,
    /** Plain Cypher, as the database's owner would run it. */
    async cypher(text: string, parameters = {}) {
      const { records } = await driver.session().run(text, parameters);
      return records.map((record) => [...record.values()]);
    },
    /** The operators of the plan that Neo4j makes for a statement. */
    async planOf(text: string, parameters = {}) {
      const { summary } = await driver.session().run(`EXPLAIN ${text}`, parameters);
      const operators = (plan: any): string[] => [plan.operatorType, ...plan.children.flatMap(operators)];
      return operators(summary.plan).join(' ');
    },
    open(options: Partial<StoreOptions> = {}, settings = {}) {
      stores.push(connector.create({ ...server, ...settings }, storeOptions(options)));
      return stores.at(-1)!;
    },
  };
}
