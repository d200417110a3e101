import { NAMESPACE, PARTS, iri, type Name, type Part } from '../generator.js';

/** One question in each side's language. */
export interface BenchQuery {
  readonly name: string;
  readonly sparql: string;
  readonly sql: string;
  /** What Bering is asked: DLGP where that can say it. */
  readonly text: string;
  readonly parts: readonly Part[];
  readonly isCyclic: boolean;
}

type Pattern = readonly [Name, ...string[]];

const isVariable = (term: string): boolean => /^[A-Z]/.test(term);
const PROLIFIC = iri('person', 0);
const PREFIX = `PREFIX : <${NAMESPACE}> `;

/** The plain table of a predicate. SQL ignores case, so a class needs a name of its own. */
export function tableOf(name: Name): string {
  return /^[A-Z]/.test(name) ? `is_${name.toLowerCase()}` : name;
}

function conjunctive(
  name: string,
  answer: readonly string[],
  patterns: readonly Pattern[],
  isCyclic: boolean = false,
): BenchQuery {
  const places = new Map<string, string>();
  const conditions: string[] = [];
  patterns.forEach(([, ...terms], i) =>
    terms.forEach((term, position) => {
      const column = `t${i}.${'so'[position]}`;
      const value = isVariable(term) ? places.get(term) : /^\d/.test(term) ? term : `'${term}'`;
      if (value) conditions.push(`${column} = ${value}`);
      else places.set(term, column);
    }),
  );
  const distinct = places.size > answer.length ? 'DISTINCT ' : '';
  const tables = patterns.map(([predicate], i) => `${tableOf(predicate)} t${i}`).join(', ');
  const spelled = (term: string): string => (isVariable(term) ? `?${term}` : term);
  const triples = patterns.map(([predicate, s, o]) =>
    o ? `${spelled(s!)} :${predicate} ${spelled(o)}` : `${spelled(s!)} a :${predicate}`,
  );
  const atoms = patterns.map(([predicate, ...terms]) => `<${NAMESPACE}${predicate}>(${terms.join(', ')})`);
  const holds = (part: Part): boolean =>
    patterns.some(([predicate]) => (PARTS[part] as readonly Name[]).includes(predicate));
  return {
    name,
    text: `?(${answer.join(', ')}) :- ${atoms.join(', ')}.`,
    sparql: `${PREFIX}SELECT ${distinct}${answer.map(spelled).join(' ')} { ${triples.join(' . ')} }`,
    sql: `SELECT ${distinct}${answer.map((term) => places.get(term)).join(', ')} FROM ${tables} WHERE ${conditions.join(' AND ') || 'true'}`,
    parts: (Object.keys(PARTS) as Part[]).filter(holds),
    isCyclic,
  };
}

function inSparql(name: string, parts: readonly Part[], sparql: string, sql: string): BenchQuery {
  return { name, parts, text: PREFIX + sparql, sparql: PREFIX + sparql, sql, isCyclic: false };
}

function clique(name: string, variables: readonly string[]): BenchQuery {
  const edges = variables.flatMap((a, i) => variables.slice(i + 1).map((b): Pattern => ['coauthor', a, b]));
  return conjunctive(name, variables, edges, true);
}

/** A paper's title, year and authors: as many answers at any size of the data. */
export function pointLookup(paper: number): BenchQuery {
  const subject = iri('paper', paper);
  return conjunctive(
    'point lookup',
    ['T', 'Y', 'N'],
    [
      ['title', subject, 'T'],
      ['year', subject, 'Y'],
      ['creator', subject, 'A'],
      ['name', 'A', 'N'],
    ],
  );
}

export const QUERIES: readonly BenchQuery[] = [
  conjunctive('ALASKA 1: articles', ['X'], [['Article', 'X']]),
  conjunctive(
    'ALASKA 2: co-authors',
    ['X', 'Y'],
    [
      ['creator', 'X', PROLIFIC],
      ['creator', 'X', 'Y'],
    ],
  ),
  conjunctive(
    "ALASKA 3: a journal's authors",
    ['X', 'Y'],
    [
      ['Article', 'X'],
      ['journal', 'X', iri('journal', 1)],
      ['creator', 'X', 'Y'],
    ],
  ),
  conjunctive(
    "ALASKA 4: an author's articles",
    ['X'],
    [
      ['Article', 'X'],
      ['creator', 'X', PROLIFIC],
    ],
  ),
  pointLookup(4321),
  conjunctive(
    'star',
    ['P', 'T', 'A', 'S'],
    [
      ['year', 'P', '2020'],
      ['title', 'P', 'T'],
      ['creator', 'P', 'A'],
      ['topic', 'P', 'S'],
    ],
  ),
  conjunctive(
    'chain',
    ['P', 'Q', 'N'],
    [
      ['topic', 'P', iri('topic', 5)],
      ['cites', 'P', 'Q'],
      ['creator', 'Q', 'A'],
      ['name', 'A', 'N'],
    ],
  ),
  inSparql(
    'top 10 by a field in another store',
    ['catalog', 'subjects'],
    `SELECT ?T ?Y { ?P :topic ${iri('topic', 0)} ; :year ?Y ; :title ?T } ORDER BY DESC(?Y) ?P LIMIT 10`,
    `SELECT t.o, y.o FROM topic s, year y, title t WHERE s.o = '${iri('topic', 0)}' AND y.s = s.s AND t.s = s.s ORDER BY y.o DESC, s.s LIMIT 10`,
  ),
  inSparql(
    'grouped count',
    ['catalog', 'subjects'],
    'SELECT ?Y (COUNT(*) AS ?N) { ?P :topic ?S ; :year ?Y } GROUP BY ?Y',
    'SELECT y.o, COUNT(*) FROM topic s, year y WHERE y.s = s.s GROUP BY y.o',
  ),
  conjunctive(
    'every paper, author and subject',
    ['T', 'N', 'L'],
    [
      ['title', 'P', 'T'],
      ['creator', 'P', 'A'],
      ['name', 'A', 'N'],
      ['topic', 'P', 'S'],
      ['label', 'S', 'L'],
    ],
  ),
  clique('triangle', ['A', 'B', 'C']),
  clique('4-clique', ['A', 'B', 'C', 'D']),
];
