import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Readable } from 'node:stream';

export const NAMESPACE = 'http://example.org/dblp/';

/** Which predicates belong together in one store. */
export const PARTS = {
  catalog: ['Paper', 'Article', 'title', 'year', 'journal', 'Person', 'name'],
  graph: ['creator', 'cites', 'coauthor'],
  subjects: ['Topic', 'topic', 'label', 'broader'],
} as const;

export type Part = keyof typeof PARTS;
export type Name = (typeof PARTS)[Part][number];

/** A predicate's local name, then its terms as DLGP text: one for a class, two for a property. */
export type Fact = readonly [Name, string, string?];

/** The average that the shares below come to. */
const ATOMS_PER_PAPER = 18;
const PAPERS_PER_PERSON = 2;
const PAPERS_PER_JOURNAL = 200;
const TOPICS = 1000;
const FIRST_YEAR = 1970;
const YEARS = 55;
const SYLLABLES = ['ka', 'lo', 'mi', 'ren', 'tu', 'sa', 'vel', 'or', 'ne', 'di', 'bra', 'qui', 'zo', 'pha', 'é', 'lum'];

export function iri(kind: 'paper' | 'person' | 'journal' | 'topic', id: number): string {
  return `<${NAMESPACE}${kind}/${id}>`;
}

export function sizesFor(atoms: number): { papers: number; people: number; journals: number; topics: number } {
  const papers = Math.round(atoms / ATOMS_PER_PAPER);
  const people = Math.ceil(papers / PAPERS_PER_PERSON);
  return { papers, people, journals: Math.ceil(papers / PAPERS_PER_JOURNAL), topics: TOPICS };
}

/** Mulberry32: numbers in [0, 1). */
export function seeded(seed: number): () => number {
  return (): number => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * A bibliography of about this many distinct atoms. Papers per author, citations per paper and papers per topic follow
 * power laws, and person 0 is the most prolific. A co-author pair is stated once, in an order that ignores fame.
 */
export function* generate(atoms: number, seed: number = 1): Iterable<Fact> {
  const { papers, people, journals, topics } = sizesFor(atoms);
  const random = seeded(seed);
  const skewed = (count: number, power: number): number => Math.floor(count * random() ** power);
  const several = (most: number, pick: () => number): number[] => [
    ...new Set(Array.from({ length: 1 + skewed(most, 1.6) }, pick)),
  ];
  const word = (): string => Array.from({ length: 2 + skewed(3, 1) }, () => SYLLABLES[skewed(16, 1)]).join('');
  const words = (count: number): string => `"${Array.from({ length: count }, word).join(' ')}"`;
  const shuffled = (person: number): number => Math.imul(person + 1, 0x9e3779b1);

  for (let id = 0; id < topics; id++) {
    yield ['Topic', iri('topic', id)];
    yield ['label', iri('topic', id), words(2)];
    if (id) yield ['broader', iri('topic', id), iri('topic', (id - 1) >> 3)];
  }
  for (let id = 0; id < people; id++) {
    yield ['Person', iri('person', id)];
    yield ['name', iri('person', id), words(2)];
  }
  const pairs = new Set<number>();
  for (let id = 0; id < papers; id++) {
    const paper = iri('paper', id);
    yield ['Paper', paper];
    yield ['title', paper, words(3 + skewed(6, 1))];
    // Ever more papers appear each year.
    yield ['year', paper, String(FIRST_YEAR + Math.floor(YEARS * Math.sqrt(id / papers)))];
    if (random() < 0.6) {
      yield ['Article', paper];
      yield ['journal', paper, iri('journal', skewed(journals, 2))];
    }
    for (const topic of several(3, () => skewed(topics, 2))) yield ['topic', paper, iri('topic', topic)];
    if (id) for (const cited of several(9, () => skewed(id, 2))) yield ['cites', paper, iri('paper', cited)];
    const authors = several(6, () => skewed(people, 2.2)).sort((a, b) => shuffled(a) - shuffled(b));
    for (const [i, author] of authors.entries()) {
      yield ['creator', paper, iri('person', author)];
      for (const other of authors.slice(i + 1))
        if (pairs.size < pairs.add(author * people + other).size)
          yield ['coauthor', iri('person', author), iri('person', other)];
    }
  }
}

export function tripleOf([name, subject, object]: Fact): string {
  if (object === undefined)
    return `${subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <${NAMESPACE}${name}> .\n`;
  const value = /^\d/.test(object) ? `"${object}"^^<http://www.w3.org/2001/XMLSchema#integer>` : object;
  return `${subject} <${NAMESPACE}${name}> ${value} .\n`;
}

/** Writes the facts as N-Triples. */
export function writeTriples(path: string, facts: Iterable<Fact>): Promise<void> {
  function* chunks(): Iterable<string> {
    let text = '';
    for (const fact of facts) {
      if ((text += tripleOf(fact)).length < 1 << 20) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  return pipeline(Readable.from(chunks()), createWriteStream(path));
}
