import { groupBy, someOf, type Inquiry, type TableIntrospection } from '../../../store/introspection/index.js';
import type { Mapping, Survey } from '../mapping.js';
import { takeSamples } from '../samples.js';
import type { Source } from '../source.js';
import { identify, onlyLinks } from './identity.js';
import { describeReference, resolveReferences } from './references.js';
import { TableMapper } from './table-mapper.js';

/** A type for each table or SQL view, but for link tables, which become a list at either end. */
export async function mapTables(
  source: Source,
  database: TableIntrospection,
  inquiry: Inquiry,
  survey: Survey,
): Promise<Mapping> {
  const tables = await database.read(inquiry);
  const identities = await identify(tables, database, inquiry);
  const references = await resolveReferences(identities, database, inquiry);
  const unsure = references.filter(({ isSure, dangling }) => !isSure && !dangling).map(describeReference);
  if (unsure.length)
    survey.note(
      `The database does not vouch for the foreign keys ${someOf(unsure)}, and only their first rows were tested. ` +
        'Their dependencies are written as comments: switch them on for speed, and run "bering check".',
    );
  const outgoing = groupBy(references, ({ table }) => table.sql);
  const targets = new Set(references.map(({ target }) => target));
  const links = tables.filter((table) => {
    const ends = outgoing.get(table.sql) ?? [];
    const { isKey, columns } = identities.get(table)!;
    const hidesNoRow = isKey && ends.every(({ dangling }) => !dangling) && columns.length === table.columns.length;
    return onlyLinks(table) && ends.length === 2 && hidesNoRow && !targets.has(table);
  });
  const classes = tables.filter((table) => !links.includes(table));

  const mapper = new TableMapper(source, database, identities, classes, survey);
  // A table's own columns and links choose their names before the links that lead back to it.
  for (const table of classes) mapper.addTable(table, outgoing.get(table.sql) ?? []);
  for (const table of classes) mapper.addInverses(outgoing.get(table.sql) ?? []);
  for (const table of links) mapper.addLinkTable(table, outgoing.get(table.sql)!);
  const samples = survey.wantsSamples ? await takeSamples(mapper.sampled, database, inquiry) : [];
  const { tables: entries, views, dependencies } = mapper;
  return { source, types: mapper.types(), tables: entries, views, dependencies, rules: [], samples };
}
