import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Identifiers, Mapping } from '../../formats/r2rml/index.js';
import { badInput } from '../../logic/index.js';
import type { StoreKind } from '../connectors.js';
import { fileReads } from '../whole-text.js';

const STANDARD: Identifiers = { quote: '"', foldsToLowerCase: false };
const IDENTIFIERS: Partial<Record<StoreKind, Identifiers>> = {
  sqlite: STANDARD,
  trino: STANDARD,
  postgres: { ...STANDARD, foldsToLowerCase: true },
  mysql: { ...STANDARD, quote: '`' },
};

/** The R2RML files of a store, together. `mistake` gives the error for a fault that lies in the list, not in a file. */
export async function readMappings(
  files: readonly string[],
  store: { readonly name: string; readonly kind: StoreKind; readonly baseDir: string },
  mistake: (message: string) => Error = badInput,
): Promise<Mapping> {
  const identifiers = IDENTIFIERS[store.kind];
  const mappings: Mapping[] = [];
  for (const file of files) {
    const path = resolve(store.baseDir, file);
    if (!identifiers) throw mistake(`A mapping needs a SQL store, and this one is of kind ${store.kind}.`);
    if (!existsSync(path)) throw mistake(`There is no file ${file}.`);
    if (/\.obda$/i.test(file))
      throw mistake(`${file} is in Ontop's own format. Convert it with "ontop mapping to-r2rml".`);
    const { readMapping } = await import('../../formats/r2rml/index.js');
    fileReads.emit('read', path);
    mappings.push(await readMapping(path, store.name, identifiers, { file }));
  }
  return {
    views: mappings.flatMap(({ views }) => views),
    rules: mappings.flatMap(({ rules }) => rules),
    warnings: mappings.flatMap(({ warnings }) => warnings),
  };
}
