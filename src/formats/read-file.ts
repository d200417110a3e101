import type { Statement } from '../logic/index.js';
import { DlgpReader } from './dlgp/reader.js';
import { formatOf, isTable, rdfSyntaxOf, type Format, type TableFormat } from './format.js';
import type { ReadOptions } from './options.js';
import type { ChunkReader } from './text/chunk-reader.js';
import { startOf } from './text/lines.js';
import { readText } from './text/read-text.js';

const MAX_WRITE_LENGTH = 4 * 1024 * 1024;

/** Streams a file's statements. Nothing is read ahead of the consumer but one chunk. */
export async function* readFile(path: string, given: ReadOptions = {}): AsyncIterable<Statement[]> {
  const options = { ...given, file: given.name ?? given.file ?? path };
  const format = formatOf(given.name ?? path);
  if (options.graphs?.length && format !== 'nquads' && format !== 'trig')
    options.onWarning?.(`${options.file} is neither N-Quads nor TriG, so the choice of graphs does not apply to it.`);
  if (isTable(format)) return yield* (await import('./table/index.js')).readTable(path, format, options);
  if (options.predicate !== undefined)
    options.onWarning?.(`${options.file} is not a table, so the predicate option does not apply to it.`);
  let reader: ChunkReader | undefined;
  let held = '';
  let wanted = 0;
  let isEmpty = true;
  for await (const text of readText(path, options)) {
    reader ??= await readerFor(format === 'rdfxml' ? rdfSyntaxOf(text, startOf(options.file)) : format, options);
    isEmpty &&= !/\S/.test(text);
    held += text;
    if (held.length < wanted) continue;
    await reader.write(held);
    const statements = reader.take();
    // Readers go over an unfinished statement again at each write. Doubling keeps a long one from costing its square.
    wanted = statements.length > 0 ? 0 : Math.min(2 * held.length, MAX_WRITE_LENGTH);
    held = '';
    if (statements.length > 0) yield statements;
  }
  if (isEmpty) options.onWarning?.(`${options.file} is empty.`);
  if (!reader) return;
  await reader.write(held);
  await reader.end();
  const statements = reader.take();
  if (statements.length > 0) yield statements;
}

/** Each parser library is loaded when it is first needed, which keeps the start of every command short. */
async function readerFor(format: Exclude<Format, TableFormat>, options: ReadOptions): Promise<ChunkReader> {
  switch (format) {
    case 'dlgp':
      return new DlgpReader(options);
    case 'prolog':
      return new (await import('./prolog/reader.js')).PrologReader(options);
    case 'cogxml':
      return new (await import('./cogxml/reader.js')).CogXmlReader(options);
    case 'ntriples':
    case 'nquads':
      return new (await import('./rdf/ntriples.js')).NTriplesReader(options, format === 'nquads');
    case 'turtle':
    case 'trig':
      return new (await import('./rdf/turtle.js')).TurtleReader(options, format === 'trig');
    case 'rdfxml':
      return new (await import('./rdf/rdfxml.js')).RdfXmlReader(options);
    case 'jsonld':
      return new (await import('./rdf/jsonld/reader.js')).JsonLdReader(options);
  }
}
