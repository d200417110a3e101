// Answers each SPARQL query that its parent sends with Comunica, over the endpoints in its arguments.
import { QueryEngine } from '@comunica/query-sparql';

const engine = new QueryEngine();
const sources = process.argv.slice(2).map((value) => ({ type: 'sparql', value }));

process.on('message', async ({ query, variables }) => {
  try {
    const solutions = await (await engine.queryBindings(query, { sources })).toArray();
    process.send({ rows: solutions.map((solution) => variables.map((name) => solution.get(name).value)) });
  } catch (error) {
    process.send({ error: error.message });
  }
});
process.on('disconnect', () => process.exit());
process.send({ rows: [] });
