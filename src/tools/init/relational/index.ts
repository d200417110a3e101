import { badInput } from '../../../logic/index.js';
import { groupBy } from '../catalog.js';
import type { Mapping, Survey } from '../mapping.js';
import type { Source } from '../source.js';
import { identify, onlyLinks } from './identity.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { resolveReferences } from './references.js';
import { sqlite } from './sqlite.js';
import { TableMapper } from './table-mapper.js';

const CATALOGS = { sqlite, postgres, mysql };

/** A type for each table or SQL view, but for link tables, which become a list at either end. */
export async function mapTables(source: Source, kind: keyof typeof CATALOGS, survey: Survey): Promise<Mapping> {
  const catalog = CATALOGS[kind];
  const tables = await catalog.read(source, survey.note);
  if (!tables.length) throw badInput(`${source.label} has no tables that can be read.`);
  const identities = await identify(tables, source, catalog, survey.note);
  const references = await resolveReferences(identities, source, catalog, survey.note);
  const outgoing = groupBy(references, ({ table }) => table.sql);
  const targets = new Set(references.map(({ target }) => target));
  const links = tables.filter((table) => {
    const ends = outgoing.get(table.sql) ?? [];
    const { isKey, columns } = identities.get(table)!;
    const hidesNoRow = isKey && ends.every(({ dangling }) => !dangling) && columns.length === table.columns.length;
    return onlyLinks(table) && ends.length === 2 && hidesNoRow && !targets.has(table);
  });
  const classes = tables.filter((table) => !links.includes(table));

  const mapper = new TableMapper(source, catalog, identities, classes, survey);
  // A table's own columns and links choose their names before the links that lead back to it.
  for (const table of classes) mapper.addTable(table, outgoing.get(table.sql) ?? []);
  for (const table of classes) mapper.addInverses(outgoing.get(table.sql) ?? []);
  for (const table of links) mapper.addLinkTable(table, outgoing.get(table.sql)!);
  return { source, types: mapper.types(), views: mapper.views, dependencies: mapper.dependencies };
}
