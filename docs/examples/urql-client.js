// Queries the demo and then follows a count: node urql-client.js http://127.0.0.1:4000/graphql
import { Client, fetchExchange, gql } from '@urql/core';

const client = new Client({ url: process.argv[2], exchanges: [fetchExchange], fetchSubscriptions: true });

const NEWEST = gql`
  query Newest($topic: String!) {
    paperList(where: { topics: { some: { label: { eq: $topic } } } }, orderBy: [{ year: DESC }], first: 3) {
      nodes {
        title
        year
      }
    }
  }
`;
const { data, error } = await client.query(NEWEST, { topic: 'The chase' });
if (error) throw error;
for (const paper of data.paperList.nodes) console.log(paper.year, paper.title);

const COUNT = gql`
  subscription Count {
    paperAggregate {
      count
    }
  }
`;
client.subscription(COUNT, {}).subscribe(({ data, error }) => {
  console.log(error ? error.message : `${data.paperAggregate.count} papers`);
});
