import { formatOf, isTable, parsePredicate, readFile, type ReadOptions } from '../formats/index.js';
import { guessEncoding } from '../formats/text/guess-encoding.js';
import { PROPOSAL_ROWS, proposeTable, type TableProposal } from '../formats/table/propose.js';
import { BeringError, hasCode, iriOf, type Atom, type Term } from '../logic/index.js';
import { Deadline } from '../store/index.js';
import type { KnowledgeBase } from './knowledge-base.js';
import { SkippedStatements } from './skipped-statements.js';
import { within } from './statement-cache.js';
import type { UploadOptions } from './upload.js';

/** What an upload would store, if it were sent with these options. */
export interface Preview {
  /** Undefined for a workbook. */
  encoding?: string | undefined;
  table?: TableProposal | undefined;
  /** The first few. */
  readonly atoms: Atom[];
  /** How many atoms were read without a fault. */
  read: number;
  /** Whether that was the whole file. */
  complete: boolean;
  readonly warnings: string[];
  /** Why the file cannot be read in this way. */
  problem?: string | undefined;
}

const SHOWN_ATOMS = 20;
const NAME_LOOKUP_MS = 2000;
/** Stands for the predicate of a table until it has one. */
const UNNAMED = 'row';

/** Proposes the options that are not given, and reads the start of the file with them. Nothing is stored. */
export async function previewFile(
  kb: KnowledgeBase,
  path: string,
  name: string,
  { predicate, ...given }: UploadOptions,
  deadline: Deadline,
): Promise<Preview> {
  const preview: Preview = { atoms: [], read: 0, complete: false, warnings: [] };
  const skipped = new SkippedStatements(name, preview.warnings);
  const { prefixes, limits } = kb;
  try {
    const format = formatOf(name);
    let options: ReadOptions = { ...given, prefixes, limits, name, file: name, isUpload: true };
    if (format !== 'xlsx') preview.encoding = given.encoding ?? (await guessEncoding(path, options));
    options = { ...options, encoding: preview.encoding };
    if (isTable(format)) {
      const table = (preview.table = await proposeTable(path, format, options, (names) => knownNames(kb, names)));
      const { delimiter, sheet, decimal, header, missing, columns, doubts } = table;
      preview.warnings.push(...doubts);
      const types = columns.map(({ type }) => type ?? '').join();
      const rows = within('predicate', () => parsePredicate(predicate ?? UNNAMED, prefixes));
      options = { ...options, delimiter, sheet, decimal, header, missing, types, predicate: rows };
    }
    preview.complete = true;
    for await (const statements of readFile(path, { ...options, ...skipped.listeners })) {
      if (preview.read >= PROPOSAL_ROWS) {
        preview.complete = false;
        break;
      }
      const atoms = skipped.factsOf(statements);
      preview.atoms.push(...atoms.slice(0, SHOWN_ATOMS - preview.atoms.length));
      preview.read += atoms.length;
      await deadline.pause();
    }
    skipped.report();
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT')) throw error;
    Object.assign(preview, { problem: error.message, complete: false });
  }
  return preview;
}

/** Only a hint, so a store that is down or slow means that none is known. */
async function knownNames(kb: KnowledgeBase, names: readonly Term[]): Promise<Set<Term>> {
  if (!names.length) return new Set();
  const values = names.map((name) => `<${iriOf(name)}>`).join(' ');
  const transaction = kb.read({ deadline: new Deadline(NAME_LOOKUP_MS) });
  try {
    const query = `SELECT DISTINCT ?name { VALUES ?name { ${values} } ?name ?predicate ?value }`;
    const { rows } = await kb.within(transaction).ask(query, { reasoning: 'NONE' });
    return new Set(rows.map(([name]) => name!));
  } catch (error) {
    if (error instanceof BeringError) return new Set();
    throw error;
  } finally {
    transaction.close();
  }
}
