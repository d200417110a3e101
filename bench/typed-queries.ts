import { iri, seeded, sizesFor } from './generator.js';

export interface TypedQuery {
  readonly name: string;
  readonly text: string;
  /** What its variable `$id` names. */
  readonly kind: 'paper' | 'person' | 'topic';
}

export const QUERIES: readonly TypedQuery[] = [
  { name: 'point lookup', kind: 'paper', text: 'paper(id: $id) { title year }' },
  {
    name: "nested: a person's newest papers",
    kind: 'person',
    text: `person(id: $id) {
      name papers(orderBy: [{ year: DESC }], first: 10) { title year authors { name } topics { label } }
    }`,
  },
  {
    name: "nested: a topic's newest papers and what they cite",
    kind: 'topic',
    text: `paperList(where: { topics: { some: { id: { eq: $id } } } }, orderBy: [{ year: DESC }], first: 20) {
      nodes { title year authors { name } cites { title authors { name } topics { label } } }
    }`,
  },
  {
    name: 'top 10 by a field in another store',
    kind: 'topic',
    text: `paperList(where: { topics: { some: { id: { eq: $id } } } }, orderBy: [{ year: DESC }], first: 10) {
      nodes { title year }
    }`,
  },
];

/** Request bodies for the query, about objects drawn evenly. Equal seeds give equal series. */
export function bodiesFor({ text, kind }: TypedQuery, atoms: number, seed: number): () => string {
  const { papers, people, topics } = sizesFor(atoms);
  const count = { paper: papers, person: people, topic: topics }[kind];
  const random = seeded(seed);
  const query = `query ($id: ID!) { ${text} }`;
  return () => JSON.stringify({ query, variables: { id: iri(kind, Math.floor(random() * count)).slice(1, -1) } });
}
