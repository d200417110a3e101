import { badInput, type Place } from '../logic/index.js';

export type TableFormat = 'csv' | 'tsv' | 'xlsx';
export type Format =
  'dlgp' | 'prolog' | 'cogxml' | 'ntriples' | 'nquads' | 'turtle' | 'trig' | 'rdfxml' | 'jsonld' | TableFormat;

const ENDINGS: ReadonlyMap<string, Format> = new Map([
  ['.dlgp', 'dlgp'],
  ['.dlp', 'dlgp'],
  ['.pl', 'prolog'],
  ['.cogxml', 'cogxml'],
  ['.nt', 'ntriples'],
  ['.nq', 'nquads'],
  ['.trig', 'trig'],
  ['.ttl', 'turtle'],
  ['.n3', 'turtle'],
  ['.r2rml', 'turtle'],
  ['.rdf', 'rdfxml'],
  ['.owl', 'rdfxml'],
  ['.xml', 'rdfxml'],
  ['.jsonld', 'jsonld'],
  ['.json', 'jsonld'],
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.xlsx', 'xlsx'],
]);

/** The format that a file's ending stands for. */
export function formatOf(name: string): Format {
  const format = ENDINGS.get(/(\.\w+?)(?:\.gz)?$/.exec(name.toLowerCase())?.[1] ?? '');
  if (format) return format;
  const endings = [...ENDINGS.keys()].join(' ');
  throw badInput(`Cannot tell the format of ${name}. The known endings are ${endings}, each also with .gz.`);
}

export function isTable(format: Format): format is TableFormat {
  return format === 'csv' || format === 'tsv' || format === 'xlsx';
}

export function isRdf(format: Format): boolean {
  return !isTable(format) && !['dlgp', 'prolog', 'cogxml'].includes(format);
}

/** Files called .owl or .rdf hold any of RDF's syntaxes, so their first lines decide. */
export function rdfSyntaxOf(head: string, place: Place): Exclude<Format, TableFormat> {
  const start = head.replace(/^[ \t]*#.*/gm, '').trimStart();
  if (start === '' || /^<(?:[?!]|[^\s<>/]+\s|[\w-]+(?::RDF)?\/?>(?!\s*(?:a\s|<\w+:\/|\w*:)))/.test(start))
    return 'rdfxml';
  if (/^(?:\{|\[\s*\{)/.test(start)) return 'jsonld';
  const owl = /^(?:Prefix|Ontology)(\s*\(|:)/.exec(start);
  if (!owl) return 'turtle';
  const syntax = owl[1] === ':' ? 'Manchester' : 'functional';
  throw badInput(`This is OWL's ${syntax} syntax, which is not read. Save it as RDF/XML or Turtle.`, place);
}
