import { describe } from 'node:test';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { realServer } from '../support/servers.js';
import { neo4jTypeTests } from './neo4j.js';

const graph = await realServer('Neo4j', startNeo4j);

describe('init on a graph with every type', { skip: graph.skip }, () => neo4jTypeTests(graph.server));
