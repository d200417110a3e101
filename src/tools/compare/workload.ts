import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { parseDlgp, parseQuery, writeStatement } from '../../formats/index.js';
import { BeringError, badInput, childrenOf, type Algebra, type Selection } from '../../logic/index.js';
import type { Config } from '../../app/config/index.js';
import { shortName } from '../move/placement.js';
import { readWholeText } from '../../app/whole-text.js';

export interface NamedQuery extends Selection {
  readonly name: string;
  /** For showing. */
  readonly text: string;
  /** Whether right answers may differ in all but their number: a limit may cut anywhere, and floats add up by order. */
  readonly mayVary: boolean;
}

const TEXT_OR_IRI = /"(?:[^"\\]|\\.)*"|<[^<>\s]*>/g;

/** The queries of DLGP and SPARQL files; with no file, those of the dashboard. */
export async function readWorkload(files: readonly string[], config: Config): Promise<NamedQuery[]> {
  const { prefixes, limits, dashboard } = config;
  const compile = (name: string, text: string, file?: string): NamedQuery => {
    try {
      const selection = parseQuery(text, { prefixes, limits, file });
      return { ...selection, name, text: text.trim(), mayVary: mayVary(selection.algebra) };
    } catch (error) {
      if (file || !(error instanceof BeringError)) throw error;
      throw new BeringError(error.code, `Query "${name}": ${error.message}`, error.details);
    }
  };
  if (!files.length && !dashboard.length)
    throw badInput('Name a file of queries: DLGP, or one SPARQL query in a file that ends in .rq or .sparql.');
  const queries = files.length ? [] : dashboard.map(({ title, query }) => compile(title, query));
  for (const file of files) {
    if (!existsSync(file)) throw badInput(`${file} does not exist.`);
    const text = await readWholeText(file, file);
    const stem = basename(file, extname(file));
    if (/\.(?:rq|sparql)$/i.test(file)) {
      queries.push(compile(stem, text, file));
      continue;
    }
    const { statements } = parseDlgp(text, { prefixes, limits, file });
    if (!statements.length) throw badInput(`${file} holds no query.`);
    statements.forEach((statement, i) => {
      if (statement.kind !== 'query')
        throw badInput(
          'This is no query. Load facts with "bering load", and list rules in the config.',
          statement.place,
        );
      const name = statement.label ?? (statements.length > 1 ? `${stem} ${i + 1}` : stem);
      const query = compile(name, writeStatement({ ...statement, label: undefined }));
      queries.push({ ...query, text: query.text.replace(TEXT_OR_IRI, (term) => shortName(term, prefixes)) });
    });
  }
  return queries;
}

function mayVary(node: Algebra): boolean {
  const isLoose =
    node.kind === 'group' && node.aggregates.some(({ operator }) => !/^(?:count|min|max)$/.test(operator));
  return node.kind === 'slice' || isLoose || childrenOf(node).some(mayVary);
}
