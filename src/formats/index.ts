export { parseDlgp, parseDlgpQuery, parsePredicate, parseTerm, type DlgpDocument } from './dlgp/parse.js';
export { writeDlgpFacts, writeStatement } from './dlgp/writer.js';
export type { Directive, ParseOptions, QueryOptions, ReadOptions } from './options.js';
export { parseQuery, queryLanguageOf, type QueryLanguage } from './query.js';
export { writeNTriples } from './rdf/writer.js';
export { writeCsv } from './table/writer.js';
export { formatOf, isRdf, isTable, type Format } from './format.js';
export { readFile } from './read-file.js';
export { readTheory, type TheoryFile } from './read-theory.js';
